module Tricky.North.Rates exposing (..)


type Band
    = High
    | OnlyNorth


type alias NorthQuote =
    { band : Band
    , price : Float
    }


rate : Float
rate =
    1.5
