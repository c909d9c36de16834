module Example.Lending.Pricing exposing (interestRate, monthlyPayment)

{-| What a loan costs.
-}

import Example.Lending.Application exposing (Application, Money, loanToValue)


baseRate : Float
baseRate =
    0.031


creditMargin : Int -> Float
creditMargin score =
    if score >= 760 then
        -0.002

    else if score >= 680 then
        0.004

    else
        0.015


{-| The yearly rate: the base rate, a margin for credit risk, and one for a small deposit.
-}
interestRate : Application -> Float
interestRate application =
    baseRate + creditMargin application.creditScore + max 0.0 (loanToValue application - 0.8) * 0.05


{-| The level payment that clears the loan in the given number of months.
-}
monthlyPayment : Int -> Application -> Money
monthlyPayment months application =
    let
        rate : Float
        rate =
            interestRate application / 12.0
    in
    application.amount * rate / (1.0 - (1.0 + rate) ^ toFloat (-months))
