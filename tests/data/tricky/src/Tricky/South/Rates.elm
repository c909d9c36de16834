module Tricky.South.Rates exposing (..)


type Band
    = High
    | OnlySouth


type alias SouthQuote =
    { band : Band
    , price : Float
    }


rate : Float
rate =
    1.5
