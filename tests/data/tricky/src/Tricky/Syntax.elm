module Tricky.Syntax exposing (..)

{-| A comment {- with one inside -} stays whole.
-}

import Dict exposing (Dict)
import Morphir.SDK.Decimal as Decimal exposing (Decimal)
import Tricky.North.Rates as NorthRates exposing (Band(..), NorthQuote)
import Tricky.South.Rates as SouthRates


type Tree a
    = Leaf
    | Node (Tree a) a (List (a -> a))


arithmetic : Int -> Int -> Int -> List Int
arithmetic a b c =
    [ a - b - c
    , a - (b - c)
    , a - b + c
    , (a + b) * c
    , a * b // c
    , a // (b * c)
    , a ^ b ^ c
    , (a ^ b) ^ c
    , a - -b
    , negate (a + b)
    , abs (-1)
    ]


bands : NorthRates.Band -> SouthRates.Band -> Float
bands north south =
    case ( north, south ) of
        ( NorthRates.High, SouthRates.High ) ->
            NorthRates.rate

        _ ->
            SouthRates.rate


composed : Int -> Int
composed =
    negate >> abs >> (+) 1


lets : Int -> Int
lets n =
    let
        first =
            n + 1

        second =
            n + 2

        ( third, _ ) =
            ( n, n )

        alpha =
            n + 3

        last =
            first + third
    in
    second + last + alpha


lists : List Int -> List Int
lists items =
    case items of
        [ only ] ->
            only :: only :: []

        (head :: _) as whole ->
            (head :: whole) ++ whole

        [] ->
            []


logic : Bool -> Bool -> Bool -> List Bool
logic a b c =
    [ a && b && c, (a && b) && c, a || (b && c), (a || b) && c, (a == b) == c, not (a /= b) ]


max : Int -> Int
max min =
    Basics.max min 0


money : Dict String Decimal -> Decimal
money prices =
    prices
        |> Dict.get "tea"
        |> Maybe.withDefault (Decimal.fromInt 0)


quote : NorthQuote
quote =
    { band = OnlyNorth, price = 1.0e-7 }


rule32_1_2 : { type_ : String } -> ( String, Char, Char )
rule32_1_2 in_ =
    ( in_.type_ ++ "\"quoted\" \\ \n \u{0007} é {- -}", '\'', '\n' )


tupled : Int -> Int
tupled n =
    (if n > 0 then
        \x -> x + 1

     else
        identity
    )
        (case n of
            0 ->
                1

            _ ->
                2
        )
