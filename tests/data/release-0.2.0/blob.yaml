formatVersion: 4
distribution:
  Library:
    packageName: example/lending
    dependencies: {}
    def:
      modules:
        application:
          Public:
            types:
              applicant-ID:
                Public:
                  TypeAliasDefinition:
                    typeParams: []
                    typeExp: morphir/SDK:string#string
              application:
                Public:
                  TypeAliasDefinition:
                    typeParams: []
                    typeExp:
                      Record:
                        fields:
                          applicant: example/lending:application#applicant-ID
                          credit-score: morphir/SDK:basics#int
                          employment: example/lending:application#employment
                          monthly-income: example/lending:application#money
                          debts:
                            Reference: ["morphir/SDK:list#list", "example/lending:application#debt"]
                          amount: example/lending:application#money
                          property-value: example/lending:application#money
                          guarantor:
                            Reference: ["morphir/SDK:maybe#maybe", "example/lending:application#applicant-ID"]
              debt:
                Public:
                  TypeAliasDefinition:
                    typeParams: []
                    typeExp:
                      Record:
                        fields:
                          lender: morphir/SDK:string#string
                          monthly-payment: example/lending:application#money
                          in-arrears: morphir/SDK:basics#bool
              employment:
                Public:
                  CustomTypeDefinition:
                    typeParams: []
                    access: Public
                    constructors:
                      retired: []
                      salaried: [[arg-1, "morphir/SDK:basics#int"]]
                      self-employed: [[arg-1, "morphir/SDK:basics#int"]]
                      unemployed: []
              money:
                Public:
                  doc: " An amount in euros (€).\n"
                  TypeAliasDefinition:
                    typeParams: []
                    typeExp: morphir/SDK:basics#float
            values:
              debt-to-income:
                Public:
                  doc: " The share of income that already goes to other lenders.\n"
                  ExpressionBody:
                    inputTypes:
                      application: example/lending:application#application
                    outputType: morphir/SDK:basics#float
                    body:
                      LetDefinition:
                        name: payments
                        definition:
                          ExpressionBody:
                            inputTypes: {}
                            outputType: example/lending:application#money
                            body:
                              Apply:
                                function:
                                  Reference: morphir/SDK:list#sum
                                argument:
                                  Apply:
                                    function:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:list#map
                                        argument:
                                          FieldFunction: monthly-payment
                                    argument:
                                      Field:
                                        target:
                                          Variable: application
                                        name: debts
                        in:
                          Apply:
                            function:
                              Apply:
                                function:
                                  Reference: morphir/SDK:basics#divide
                                argument:
                                  Variable: payments
                            argument:
                              Field:
                                target:
                                  Variable: application
                                name: monthly-income
              loan-to-value:
                Public:
                  ExpressionBody:
                    inputTypes:
                      application: example/lending:application#application
                    outputType: morphir/SDK:basics#float
                    body:
                      Apply:
                        function:
                          Apply:
                            function:
                              Reference: morphir/SDK:basics#divide
                            argument:
                              Field:
                                target:
                                  Variable: application
                                name: amount
                        argument:
                          Field:
                            target:
                              Variable: application
                            name: property-value
              with-guarantor:
                Public:
                  ExpressionBody:
                    inputTypes:
                      guarantor: example/lending:application#applicant-ID
                      application: example/lending:application#application
                    outputType: example/lending:application#application
                    body:
                      UpdateRecord:
                        target:
                          Variable: application
                        fields:
                          guarantor:
                            Apply:
                              function:
                                Constructor: morphir/SDK:maybe#just
                              argument:
                                Variable: guarantor
            doc: " What a customer tells us when asking for a home loan."
        eligibility:
          Public:
            types:
              decision:
                Public:
                  CustomTypeDefinition:
                    typeParams: []
                    access: Public
                    constructors:
                      approved: [[arg-1, "morphir/SDK:basics#float"]]
                      declined:
                        - - arg-1
                          - Reference: ["morphir/SDK:list#list", "example/lending:eligibility#reason"]
                      referred: [[arg-1, "example/lending:eligibility#reason"]]
              reason:
                Public:
                  CustomTypeDefinition:
                    typeParams: []
                    access: Public
                    constructors:
                      arrears: [[arg-1, "morphir/SDK:string#string"]]
                      low-credit-score: []
                      too-much-debt: []
                      unstable-income: []
            values:
              decide:
                Public:
                  doc: " One objection goes to an underwriter if there is a guarantor. More are final.\n"
                  ExpressionBody:
                    inputTypes:
                      application: example/lending:application#application
                    outputType: example/lending:eligibility#decision
                    body:
                      PatternMatch:
                        value:
                          Tuple:
                            - Apply:
                                function:
                                  Reference: example/lending:eligibility#objections
                                argument:
                                  Variable: application
                            - Field:
                                target:
                                  Variable: application
                                name: guarantor
                        cases:
                          - pattern:
                              TuplePattern:
                                - EmptyListPattern: {}
                                - WildcardPattern: {}
                            body:
                              Apply:
                                function:
                                  Constructor: example/lending:eligibility#approved
                                argument:
                                  Apply:
                                    function:
                                      Reference: example/lending:pricing#interest-rate
                                    argument:
                                      Variable: application
                          - pattern:
                              TuplePattern:
                                - HeadTailPattern:
                                    head:
                                      AsPattern:
                                        pattern:
                                          WildcardPattern: {}
                                        name: reason
                                    tail:
                                      EmptyListPattern: {}
                                - ConstructorPattern:
                                    fqname: morphir/SDK:maybe#just
                                    patterns:
                                      - WildcardPattern: {}
                            body:
                              Apply:
                                function:
                                  Constructor: example/lending:eligibility#referred
                                argument:
                                  Variable: reason
                          - pattern:
                              TuplePattern:
                                - AsPattern:
                                    pattern:
                                      WildcardPattern: {}
                                    name: reasons
                                - WildcardPattern: {}
                            body:
                              Apply:
                                function:
                                  Constructor: example/lending:eligibility#declined
                                argument:
                                  Variable: reasons
              has-stable-income:
                Private:
                  ExpressionBody:
                    inputTypes:
                      employment: example/lending:application#employment
                    outputType: morphir/SDK:basics#bool
                    body:
                      PatternMatch:
                        value:
                          Variable: employment
                        cases:
                          - pattern:
                              ConstructorPattern:
                                fqname: example/lending:application#salaried
                                patterns:
                                  - AsPattern:
                                      pattern:
                                        WildcardPattern: {}
                                      name: months
                            body:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#greater-than-or-equal
                                    argument:
                                      Variable: months
                                argument:
                                  Literal:
                                    IntegerLiteral: 6
                          - pattern:
                              ConstructorPattern:
                                fqname: example/lending:application#self-employed
                                patterns:
                                  - AsPattern:
                                      pattern:
                                        WildcardPattern: {}
                                      name: months
                            body:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#greater-than-or-equal
                                    argument:
                                      Variable: months
                                argument:
                                  Literal:
                                    IntegerLiteral: 24
                          - pattern:
                              ConstructorPattern:
                                fqname: example/lending:application#retired
                                patterns: []
                            body:
                              Literal:
                                BoolLiteral: true
                          - pattern:
                              ConstructorPattern:
                                fqname: example/lending:application#unemployed
                                patterns: []
                            body:
                              Literal:
                                BoolLiteral: false
              objections:
                Private:
                  ExpressionBody:
                    inputTypes:
                      application: example/lending:application#application
                    outputType:
                      Reference: ["morphir/SDK:list#list", "example/lending:eligibility#reason"]
                    body:
                      LetDefinition:
                        name: when
                        definition:
                          ExpressionBody:
                            inputTypes: {}
                            outputType:
                              Function:
                                parameterType: morphir/SDK:basics#bool
                                returnType:
                                  Function:
                                    parameterType: example/lending:eligibility#reason
                                    returnType:
                                      Reference: ["morphir/SDK:list#list", "example/lending:eligibility#reason"]
                            body:
                              Lambda:
                                pattern:
                                  AsPattern:
                                    pattern:
                                      WildcardPattern: {}
                                    name: applies
                                body:
                                  Lambda:
                                    pattern:
                                      AsPattern:
                                        pattern:
                                          WildcardPattern: {}
                                        name: reason
                                    body:
                                      IfThenElse:
                                        condition:
                                          Variable: applies
                                        then:
                                          List:
                                            - Variable: reason
                                        else:
                                          List: []
                        in:
                          Apply:
                            function:
                              Reference: morphir/SDK:list#concat
                            argument:
                              List:
                                - Apply:
                                    function:
                                      Apply:
                                        function:
                                          Variable: when
                                        argument:
                                          Apply:
                                            function:
                                              Apply:
                                                function:
                                                  Reference: morphir/SDK:basics#less-than
                                                argument:
                                                  Field:
                                                    target:
                                                      Variable: application
                                                    name: credit-score
                                            argument:
                                              Literal:
                                                IntegerLiteral: 580
                                    argument:
                                      Constructor: example/lending:eligibility#low-credit-score
                                - Apply:
                                    function:
                                      Apply:
                                        function:
                                          Variable: when
                                        argument:
                                          Apply:
                                            function:
                                              Apply:
                                                function:
                                                  Reference: morphir/SDK:basics#greater-than
                                                argument:
                                                  Apply:
                                                    function:
                                                      Reference: example/lending:application#debt-to-income
                                                    argument:
                                                      Variable: application
                                            argument:
                                              Literal:
                                                FloatLiteral: 0.43
                                    argument:
                                      Constructor: example/lending:eligibility#too-much-debt
                                - Apply:
                                    function:
                                      Apply:
                                        function:
                                          Variable: when
                                        argument:
                                          Apply:
                                            function:
                                              Reference: morphir/SDK:basics#not
                                            argument:
                                              Apply:
                                                function:
                                                  Reference: example/lending:eligibility#has-stable-income
                                                argument:
                                                  Field:
                                                    target:
                                                      Variable: application
                                                    name: employment
                                    argument:
                                      Constructor: example/lending:eligibility#unstable-income
                                - Apply:
                                    function:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:list#map
                                        argument:
                                          Lambda:
                                            pattern:
                                              AsPattern:
                                                pattern:
                                                  WildcardPattern: {}
                                                name: debt
                                            body:
                                              Apply:
                                                function:
                                                  Constructor: example/lending:eligibility#arrears
                                                argument:
                                                  Field:
                                                    target:
                                                      Variable: debt
                                                    name: lender
                                    argument:
                                      Apply:
                                        function:
                                          Apply:
                                            function:
                                              Reference: morphir/SDK:list#filter
                                            argument:
                                              FieldFunction: in-arrears
                                        argument:
                                          Field:
                                            target:
                                              Variable: application
                                            name: debts
            doc: " Whether we lend at all."
        pricing:
          Public:
            types: {}
            values:
              base-rate:
                Private:
                  ExpressionBody:
                    inputTypes: {}
                    outputType: morphir/SDK:basics#float
                    body:
                      Literal:
                        FloatLiteral: 0.031
              credit-margin:
                Private:
                  ExpressionBody:
                    inputTypes:
                      score: morphir/SDK:basics#int
                    outputType: morphir/SDK:basics#float
                    body:
                      IfThenElse:
                        condition:
                          Apply:
                            function:
                              Apply:
                                function:
                                  Reference: morphir/SDK:basics#greater-than-or-equal
                                argument:
                                  Variable: score
                            argument:
                              Literal:
                                IntegerLiteral: 760
                        then:
                          Literal:
                            FloatLiteral: -0.002
                        else:
                          IfThenElse:
                            condition:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#greater-than-or-equal
                                    argument:
                                      Variable: score
                                argument:
                                  Literal:
                                    IntegerLiteral: 680
                            then:
                              Literal:
                                FloatLiteral: 0.004
                            else:
                              Literal:
                                FloatLiteral: 0.015
              interest-rate:
                Public:
                  doc: " The yearly rate: the base rate, a margin for credit risk, and one for a small deposit.\n"
                  ExpressionBody:
                    inputTypes:
                      application: example/lending:application#application
                    outputType: morphir/SDK:basics#float
                    body:
                      Apply:
                        function:
                          Apply:
                            function:
                              Reference: morphir/SDK:basics#add
                            argument:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#add
                                    argument:
                                      Reference: example/lending:pricing#base-rate
                                argument:
                                  Apply:
                                    function:
                                      Reference: example/lending:pricing#credit-margin
                                    argument:
                                      Field:
                                        target:
                                          Variable: application
                                        name: credit-score
                        argument:
                          Apply:
                            function:
                              Apply:
                                function:
                                  Reference: morphir/SDK:basics#multiply
                                argument:
                                  Apply:
                                    function:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:basics#max
                                        argument:
                                          Literal:
                                            FloatLiteral: 0.0
                                    argument:
                                      Apply:
                                        function:
                                          Apply:
                                            function:
                                              Reference: morphir/SDK:basics#subtract
                                            argument:
                                              Apply:
                                                function:
                                                  Reference: example/lending:application#loan-to-value
                                                argument:
                                                  Variable: application
                                        argument:
                                          Literal:
                                            FloatLiteral: 0.8
                            argument:
                              Literal:
                                FloatLiteral: 0.05
              monthly-payment:
                Public:
                  doc: " The level payment that clears the loan in the given number of months.\n"
                  ExpressionBody:
                    inputTypes:
                      months: morphir/SDK:basics#int
                      application: example/lending:application#application
                    outputType: example/lending:application#money
                    body:
                      LetDefinition:
                        name: rate
                        definition:
                          ExpressionBody:
                            inputTypes: {}
                            outputType: morphir/SDK:basics#float
                            body:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#divide
                                    argument:
                                      Apply:
                                        function:
                                          Reference: example/lending:pricing#interest-rate
                                        argument:
                                          Variable: application
                                argument:
                                  Literal:
                                    FloatLiteral: 12.0
                        in:
                          Apply:
                            function:
                              Apply:
                                function:
                                  Reference: morphir/SDK:basics#divide
                                argument:
                                  Apply:
                                    function:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:basics#multiply
                                        argument:
                                          Field:
                                            target:
                                              Variable: application
                                            name: amount
                                    argument:
                                      Variable: rate
                            argument:
                              Apply:
                                function:
                                  Apply:
                                    function:
                                      Reference: morphir/SDK:basics#subtract
                                    argument:
                                      Literal:
                                        FloatLiteral: 1.0
                                argument:
                                  Apply:
                                    function:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:basics#power
                                        argument:
                                          Apply:
                                            function:
                                              Apply:
                                                function:
                                                  Reference: morphir/SDK:basics#add
                                                argument:
                                                  Literal:
                                                    FloatLiteral: 1.0
                                            argument:
                                              Variable: rate
                                    argument:
                                      Apply:
                                        function:
                                          Reference: morphir/SDK:basics#to-float
                                        argument:
                                          Apply:
                                            function:
                                              Reference: morphir/SDK:basics#negate
                                            argument:
                                              Variable: months
            doc: " What a loan costs."
