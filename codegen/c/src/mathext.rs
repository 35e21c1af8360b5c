//! The imported functions of the standard package `mathext`, which are bound to `<math.h>`.

use syncline_check::typed::Operator;

/// A function of `double`s, by the first entry of [`FUNCTIONS`] that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MathFunction(u8);

impl MathFunction {
    pub fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().position(|entry| entry.1 == name).map(|position| Self(position as u8))
    }

    /// As C calls it.
    pub fn name(self) -> &'static str {
        FUNCTIONS[usize::from(self.0)].1
    }
}

pub struct Binding {
    pub function: MathFunction,
    /// An argument that goes before those of the operator.
    pub first_argument: Option<f64>,
}

const FUNCTIONS: &[(&str, &str, usize)] = &[
    ("SinR", "sin", 1),
    ("CosR", "cos", 1),
    ("TanR", "tan", 1),
    ("AsinR", "asin", 1),
    ("AcosR", "acos", 1),
    ("AtanR", "atan", 1),
    ("SinhR", "sinh", 1),
    ("CoshR", "cosh", 1),
    ("TanhR", "tanh", 1),
    ("AsinhR", "asinh", 1),
    ("AcoshR", "acosh", 1),
    ("AtanhR", "atanh", 1),
    ("SqrtR", "sqrt", 1),
    ("ExpR", "exp", 1),
    ("LnR", "log", 1),
    ("LogR", "log10", 1),
    ("TenPowR", "pow", 1),
    ("Atan2R", "atan2", 2),
    ("PowerRR", "pow", 2),
    ("PowerR", "pow", 2),
    ("PowerI", "pow", 2),
];

pub fn binding(operator: &Operator) -> Option<Binding> {
    let name = operator.path.as_str().strip_prefix("mathext::").filter(|_| operator.imported)?;
    let name = name.strip_prefix("mathextimpl::").unwrap_or(name);
    let name = name.strip_suffix("32").or(name.strip_suffix("64")).unwrap_or(name);
    let &(_, function, arity) = FUNCTIONS.iter().find(|entry| entry.0 == name)?;
    let is_numeric = operator.variables.iter().all(|port| port.ty.numeric_kind().is_some());
    let fits = is_numeric && operator.inputs.len() == arity && operator.outputs.len() == 1;
    fits.then_some(Binding {
        function: MathFunction::named(function)?,
        first_argument: (name == "TenPowR").then_some(10.0),
    })
}
