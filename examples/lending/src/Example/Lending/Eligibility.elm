module Example.Lending.Eligibility exposing (Decision(..), Reason(..), decide)

{-| Whether we lend at all.
-}

import Example.Lending.Application as Application exposing (Application, Employment(..))
import Example.Lending.Pricing as Pricing


type Reason
    = LowCreditScore
    | TooMuchDebt
    | UnstableIncome
    | Arrears String


type Decision
    = Approved Float
    | Referred Reason
    | Declined (List Reason)


{-| One objection goes to an underwriter if there is a guarantor. More are final.
-}
decide : Application -> Decision
decide application =
    case ( objections application, application.guarantor ) of
        ( [], _ ) ->
            Approved (Pricing.interestRate application)

        ( [ reason ], Just _ ) ->
            Referred reason

        ( reasons, _ ) ->
            Declined reasons


objections : Application -> List Reason
objections application =
    let
        when : Bool -> Reason -> List Reason
        when applies reason =
            if applies then
                [ reason ]

            else
                []
    in
    List.concat
        [ when (application.creditScore < 580) LowCreditScore
        , when (Application.debtToIncome application > 0.43) TooMuchDebt
        , when (not (hasStableIncome application.employment)) UnstableIncome
        , application.debts
            |> List.filter .inArrears
            |> List.map (\debt -> Arrears debt.lender)
        ]


hasStableIncome : Employment -> Bool
hasStableIncome employment =
    case employment of
        Salaried months ->
            months >= 6

        SelfEmployed months ->
            months >= 24

        Retired ->
            True

        Unemployed ->
            False
