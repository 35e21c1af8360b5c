/// Declares an enumeration of words or symbols together with their spelling.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

spelled! {
    UnaryOp {
        Negate = "-",
        Plus = "+",
        Not = "not",
        BitNot = "lnot",
        Reverse = "reverse",
        /// A cast of the legacy dialect.
        ToInt = "int",
        /// A cast of the legacy dialect.
        ToReal = "real",
    }
}

spelled! {
    InfixOp {
        Add = "+",
        Subtract = "-",
        Multiply = "*",
        Divide = "/",
        /// The integer division of the legacy dialect.
        Div = "div",
        Modulo = "mod",
        Equal = "=",
        NotEqual = "<>",
        Less = "<",
        LessEqual = "<=",
        Greater = ">",
        GreaterEqual = ">=",
        And = "and",
        Or = "or",
        Xor = "xor",
        BitAnd = "land",
        BitOr = "lor",
        BitXor = "lxor",
        ShiftLeft = "lsl",
        ShiftRight = "lsr",
        Concat = "@",
        Times = "times",
    }
}

impl InfixOp {
    /// Whether one node, and so one block, may have more than two operands.
    pub fn chains(self) -> bool {
        use InfixOp::*;
        matches!(self, Add | Multiply | And | Or | Xor | BitAnd | BitOr | Concat)
    }
}

spelled! {
    /// A transition between periodic rates.
    RateOp {
        /// Keeps the first value of each `amount`.
        SlowDown = "/^",
        /// Gives each value `amount` times.
        SpeedUp = "*^",
        /// Gives each value `amount` later.
        Shift = "~>",
    }
}

spelled! {
    IteratorKind {
        Map = "map",
        MapI = "mapi",
        MapW = "mapw",
        MapWI = "mapwi",
        Fold = "fold",
        FoldI = "foldi",
        FoldW = "foldw",
        FoldWI = "foldwi",
        MapFold = "mapfold",
        MapFoldI = "mapfoldi",
        MapFoldW = "mapfoldw",
        MapFoldWI = "mapfoldwi",
    }
}

impl IteratorKind {
    /// Whether the operator gets the index as its first input.
    pub fn has_index(self) -> bool {
        self.text().ends_with('i')
    }

    /// Whether the operator can stop the iteration.
    pub fn is_partial(self) -> bool {
        self.text().contains('w')
    }

    pub fn maps(self) -> bool {
        self.text().starts_with("map")
    }

    pub fn folds(self) -> bool {
        self.text().contains("fold")
    }

    /// Whether the first output of the operator, its condition to go on, is left out of the results.
    pub(crate) fn drops_condition(self) -> bool {
        self.is_partial() && !(self.maps() && self.folds())
    }
}

spelled! {
    NumericKind {
        Numeric = "numeric",
        Integer = "integer",
        Signed = "signed",
        Unsigned = "unsigned",
        Float = "float",
    }
}
