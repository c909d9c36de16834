module Example.Lending.Application exposing (..)

{-| What a customer tells us when asking for a home loan.
-}


{-| An amount in euros (€).
-}
type alias Money =
    Float


type alias ApplicantID =
    String


type Employment
    = Salaried Int
    | SelfEmployed Int
    | Retired
    | Unemployed


type alias Debt =
    { lender : String
    , monthlyPayment : Money
    , inArrears : Bool
    }


type alias Application =
    { applicant : ApplicantID
    , creditScore : Int
    , employment : Employment
    , monthlyIncome : Money
    , debts : List Debt
    , amount : Money
    , propertyValue : Money
    , guarantor : Maybe ApplicantID
    }


{-| The share of income that already goes to other lenders.
-}
debtToIncome : Application -> Float
debtToIncome application =
    let
        payments : Money
        payments =
            application.debts
                |> List.map .monthlyPayment
                |> List.sum
    in
    payments / application.monthlyIncome


loanToValue : Application -> Float
loanToValue application =
    application.amount / application.propertyValue


withGuarantor : ApplicantID -> Application -> Application
withGuarantor guarantor application =
    { application | guarantor = Just guarantor }
