module Tariffs.Parcels exposing (Band(..), Limits, Parcel, band, fits, label, limits, steps, volume)


type Band
    = Letter
    | Small
    | Bulky Int


type alias Limits =
    { least : Int
    , most : Int
    }


type alias Size =
    { width : Int
    , height : Int
    , depth : Int
    }


type alias Parcel =
    { grams : Int
    , length : Int
    , worth : Float
    , fragile : Bool
    }


limits : Limits
limits =
    Limits 3 5000


slot : Size
slot =
    Size 24 3 200


fits : Int -> Bool
fits weight =
    weight >= limits.least && weight <= limits.most


volume : Int -> Int
volume scale =
    let
        across =
            slot.width * scale

        upwards =
            slot.height + scale

        ( near, far ) =
            ( 1, slot.depth )
    in
    across - upwards + far - near


band : Parcel -> Band
band parcel =
    if parcel.grams < 100 && not parcel.fragile then
        Letter

    else if parcel.length <= 24 || parcel.grams == 200 then
        Small

    else
        Bulky (parcel.grams - parcel.length)


tidied text =
    String.append "to " text


label name =
    tidied name


steps : Int -> Int
steps count =
    if count <= 0 || count > 30 then
        0

    else
        count + steps (count - 2)


spare : Int
spare =
    12
