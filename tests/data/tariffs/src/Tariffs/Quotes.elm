module Tariffs.Quotes exposing (Quote, bill, discount, quote)

import Tariffs.Parcels as Parcels exposing (Band(..), Parcel)
import Tariffs.Sums as Sums


type alias Quote =
    { postage : Float
    , cover : Float
    }


base : Band -> Float
base kind =
    case kind of
        Letter ->
            1.5

        Small ->
            4.0

        Bulky excess ->
            9.0 + toFloat excess / 500.0


insurance : Parcel -> Float
insurance parcel =
    let
        share : Float
        share =
            if parcel.fragile then
                5.0

            else
                2.0

        insured : Float
        insured =
            parcel.worth - 20.0
    in
    Sums.between Sums.floorFee Sums.ceilingFee (Sums.percent share insured)


quote : Parcel -> Quote
quote parcel =
    Quote (base (Parcels.band parcel)) (insurance parcel)


discount : Maybe Float -> Quote -> Quote
discount voucher offer =
    case voucher of
        Just amount ->
            let
                reduced =
                    offer.postage - amount

                kept =
                    offer.cover
            in
            { postage = reduced, cover = kept }

        Nothing ->
            offer


bill : List Parcel -> Float
bill parcels =
    let
        postages =
            List.map (\item -> base (Parcels.band item)) parcels

        covers =
            List.map (\other -> insurance other) parcels
    in
    Sums.total postages - Sums.total covers / 2.0
