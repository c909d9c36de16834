module Tariffs.Sums exposing (between, ceilingFee, floorFee, percent, total)


percent : Float -> Float -> Float
percent share amount =
    share * amount / 100.0


between : Float -> Float -> Float -> Float
between low high amount =
    max low (min high amount)


floorFee : Float
floorFee =
    2.0


ceilingFee : Float
ceilingFee =
    900.0


total : List Float -> Float
total amounts =
    List.foldl (\amount soFar -> soFar + amount) 0.0 amounts


forgotten : Float -> Float
forgotten amount =
    amount * 3.0
