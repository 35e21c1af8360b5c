//! The imported functions of the `mathext` library.

use syncline_check::typed::Operator;

use crate::machine::arithmetic::Number;

type Computation = fn(f64, f64) -> f64;

const FUNCTIONS: [(&str, usize, Computation); 21] = [
    ("SinR", 1, |x, _| x.sin()),
    ("CosR", 1, |x, _| x.cos()),
    ("TanR", 1, |x, _| x.tan()),
    ("AsinR", 1, |x, _| x.asin()),
    ("AcosR", 1, |x, _| x.acos()),
    ("AtanR", 1, |x, _| x.atan()),
    ("SinhR", 1, |x, _| x.sinh()),
    ("CoshR", 1, |x, _| x.cosh()),
    ("TanhR", 1, |x, _| x.tanh()),
    ("AsinhR", 1, |x, _| libm::asinh(x)),
    ("AcoshR", 1, |x, _| if x < 1.0 { f64::NAN } else { libm::acosh(x) }),
    ("AtanhR", 1, |x, _| libm::atanh(x)),
    ("SqrtR", 1, |x, _| x.sqrt()),
    ("ExpR", 1, |x, _| x.exp()),
    ("LnR", 1, |x, _| x.ln()),
    ("LogR", 1, |x, _| x.log10()),
    ("TenPowR", 1, |x, _| 10_f64.powf(x)),
    ("Atan2R", 2, f64::atan2),
    ("PowerRR", 2, f64::powf),
    ("PowerR", 2, f64::powf),
    ("PowerI", 2, f64::powf),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct MathFunction(u8);

impl MathFunction {
    /// The function that an imported operator stands for. A specialization has its name, then a width.
    pub fn bound_to(operator: &Operator) -> Option<Self> {
        let name = operator.path.strip_prefix("mathext::")?;
        let name = name.strip_prefix("mathextimpl::").unwrap_or(name).trim_end_matches(|it: char| it.is_ascii_digit());
        let numeric = operator.variables.iter().all(|port| Number::of(port.ty).is_some());
        let position =
            FUNCTIONS.iter().position(|&(known, arity, _)| known == name && arity == operator.inputs.len())?;
        (numeric && operator.outputs.len() == 1).then_some(Self(position as u8))
    }

    pub fn apply(self, first: f64, second: f64) -> f64 {
        FUNCTIONS[usize::from(self.0)].2(first, second)
    }
}
