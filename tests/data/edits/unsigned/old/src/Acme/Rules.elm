module Acme.Rules exposing (doubled, fields, locals, reworked, same, signedLater, through, unread)


helper x =
    String.trim x


through y =
    helper y


negated x =
    not x


signedLater y =
    negated y


fields r =
    r.amount + 1.0


reworked a b =
    ( String.trim b, a )


unread x unused =
    ( not x, List.map (\y -> String.trim y) [ "a" ] )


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


doubled x =
    x + x
