module Acme.Rules exposing (doubled, fields, locals, reworked, same, signedLater, through, unread)


helper x =
    not x


through y =
    helper y


negated x =
    not x


signedLater : Bool -> Bool
signedLater y =
    negated y


fields r =
    r.amount + r.fee + 1.0


reworked a b =
    ( String.toUpper (String.trim b), a )


unread x unused =
    ( not x, List.map (\y -> String.fromInt y) [ 1 ] )


same x =
    x


locals : Int -> Int
locals n =
    let
        shifted q =
            q + n

        double : Int -> Int
        double q =
            q * 2
    in
    shifted (double n)


doubled : number -> number
doubled x =
    x + x
