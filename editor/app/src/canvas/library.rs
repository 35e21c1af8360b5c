//! The blocks of the language, as the Blocks pane and the canvas offer them.

use super::insertion::Insertion;

pub struct Group {
    pub title: &'static str,
    pub blocks: &'static [Predefined],
}

pub struct Predefined {
    /// What its tile shows.
    pub sign: &'static str,
    pub name: &'static str,
    /// With `_` for each open pin.
    text: &'static str,
    pub takes: Sort,
    pub gives: Sort,
}

/// The types that a pin accepts, roughly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// There is no such pin.
    Nothing,
    Any,
    Bool,
    Number,
    Integer,
    Array,
    Struct,
}

impl Sort {
    /// Whether a flow whose type is written `ty` can fit. A declared name could stand for anything.
    pub fn admits(self, ty: Option<&str>) -> bool {
        let is_sized = |ty: &str, stem| {
            ty.strip_prefix(stem).is_some_and(|bits: &str| bits.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let sort = match ty {
            Some(ty) if ty.starts_with('{') && ty.ends_with('}') => Self::Struct,
            Some(ty) if ty.contains('^') => Self::Array,
            Some("bool") => Self::Bool,
            Some(ty) if is_sized(ty, "int") || is_sized(ty, "uint") => Self::Integer,
            Some(ty) if is_sized(ty, "float") || ty == "real" => Self::Number,
            _ => return self != Self::Nothing,
        };
        self == Self::Any || self == sort || (self, sort) == (Self::Number, Self::Integer)
    }
}

pub const IF_BLOCK: &str = "activate if true then let tel else let tel returns ..;";
pub const WHEN_BLOCK: &str = "activate when true match | true : let tel | false : let tel returns ..;";

impl Predefined {
    pub fn insertion(&self) -> Insertion {
        match self.name {
            "automaton" => Insertion::Automaton,
            "state" => Insertion::State(None),
            "note" => Insertion::Note(String::new()),
            _ => Insertion::text(self.text),
        }
    }
}

macro_rules! groups {
    ($($title:literal { $($sign:literal $name:literal $text:expr, $takes:ident -> $gives:ident;)* })*) => {
        &[$(Group {
            title: $title,
            blocks: &[$(Predefined { sign: $sign, name: $name, text: $text, takes: Sort::$takes, gives: Sort::$gives },)*],
        },)*]
    };
}

pub const GROUPS: &[Group] = groups! {
    "Arithmetic" {
        "+" "add" "_ + _", Number -> Number;
        "-" "subtract" "_ - _", Number -> Number;
        "*" "multiply" "_ * _", Number -> Number;
        "/" "divide" "_ / _", Number -> Number;
        "mod" "remainder" "_ mod _", Integer -> Integer;
        "-x" "negate" "- _", Number -> Number;
        "cast" "cast" "(_ : float64)", Number -> Number;
        "0" "number" "0", Nothing -> Number;
    }
    "Time" {
        "pre" "previous value" "pre _", Any -> Any;
        "->" "initialize" "_ -> _", Any -> Any;
        "fby" "followed by" "fby(_; 1; 0)", Any -> Any;
        "times" "count events" "_ times _", Bool -> Bool;
        "when" "sample on a clock" "_ when _", Any -> Any;
        "merge" "merge clocks" "merge(_; _; _)", Any -> Any;
    }
    "Comparison" {
        "=" "equal" "(_ = _)", Any -> Bool;
        "<>" "not equal" "_ <> _", Any -> Bool;
        "<" "less" "_ < _", Number -> Bool;
        "<=" "less or equal" "_ <= _", Number -> Bool;
        ">" "greater" "_ > _", Number -> Bool;
        ">=" "greater or equal" "_ >= _", Number -> Bool;
    }
    "Logic and choice" {
        "and" "and" "_ and _", Bool -> Bool;
        "or" "or" "_ or _", Bool -> Bool;
        "xor" "exclusive or" "_ xor _", Bool -> Bool;
        "not" "not" "not _", Bool -> Bool;
        "#" "at most one" "#(_, _)", Bool -> Bool;
        "true" "truth value" "true", Nothing -> Bool;
        "if" "if then else" "if _ then _ else _", Any -> Any;
        "case" "case" "(case _ of | 0 : _ | _ : _)", Any -> Any;
    }
    "Control" {
        "SM" "automaton" "", Nothing -> Nothing;
        "state" "state" "", Nothing -> Nothing;
        "if…" "if block" IF_BLOCK, Nothing -> Nothing;
        "when…" "when block" WHEN_BLOCK, Nothing -> Nothing;
    }
    "Arrays and structures" {
        "[ , ]" "array" "[_, _]", Any -> Array;
        "^" "repeat" "_ ^ 2", Any -> Array;
        "[i]" "element" "_[0]", Array -> Any;
        ".[i]" "element with a default" "(_.[_] default _)", Array -> Any;
        "[..]" "slice" "_[0 .. 1]", Array -> Array;
        "@" "concatenate" "_ @ _", Array -> Array;
        "rev" "reverse" "reverse _", Array -> Array;
        "trans" "transpose" "transpose(_; 1; 2)", Array -> Array;
        "{ }" "structure" "{a: _, b: _}", Any -> Struct;
        ".f" "field" "_.a", Struct -> Any;
        "with" "copy with a change" "(_ with [0] = _)", Array -> Array;
    }
    "Rates" {
        "/^" "slow down" "_ /^ 2", Any -> Any;
        "*^" "speed up" "_ *^ 2", Any -> Any;
        "~>" "shift in time" "_ ~> 1/2", Any -> Any;
        "tail" "drop the first value" "(tail of _)", Any -> Any;
        "before" "put a value in front" "(_ before _)", Any -> Any;
    }
    "Bits" {
        "land" "bitwise and" "_ land _", Integer -> Integer;
        "lor" "bitwise or" "_ lor _", Integer -> Integer;
        "lxor" "bitwise exclusive or" "_ lxor _", Integer -> Integer;
        "lnot" "bitwise not" "lnot _", Integer -> Integer;
        "lsl" "shift left" "_ lsl _", Integer -> Integer;
        "lsr" "shift right" "_ lsr _", Integer -> Integer;
    }
    "Other" {
        "end" "terminator" "_ = _;", Any -> Nothing;
        "assume" "assumption" "assume A1: true;", Nothing -> Nothing;
        "guar" "guarantee" "guarantee G1: true;", Nothing -> Nothing;
        "note" "note" "", Nothing -> Nothing;
    }
};
