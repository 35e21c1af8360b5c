//! Expressions and types.

use syncline_model::ast::{
    Callee, CalleeKind, CaseArm, Clock, ClockTest, Expr, ExprKind, Field, FieldValue, Ident, InfixOp, Iteration,
    IteratorKind, Literal, Path, Pattern, PatternKind, Step, Type, TypeKind, UnaryOp,
};
use syncline_model::{Name, syntax};

use super::{Reader, name_of, notes, reference, referent, role, role_of};
use crate::xml::Element;

/// What stands for an element that has no meaning here. It parses as nothing.
fn unknown(element: &Element) -> Name {
    element.understood.set(false);
    format!("<{}>", element.name).into()
}

fn instance(element: &Element) -> Option<Name> {
    element.attribute("name").filter(|name| !name.is_empty()).map(Name::new)
}

fn named_type(name: Option<Name>) -> TypeKind {
    match name {
        Some(name) => name.strip_prefix('\'').map_or(TypeKind::Named(name), |rest| TypeKind::Variable(rest.into())),
        None => TypeKind::Missing,
    }
}

pub fn pattern(text: Option<&str>) -> Pattern {
    let is_path = |text: &str| text.chars().all(|next| next.is_ascii_alphanumeric() || matches!(next, '_' | ':'));
    let kind = match text {
        None | Some("_") => PatternKind::Any,
        Some(text) => match Literal::parse(text) {
            Some(literal) => PatternKind::Literal(literal),
            None if is_path(text) && !text.is_empty() => PatternKind::Path(text.into()),
            None => return syntax::parse_or_keep(text),
        },
    };
    Pattern { kind, origin: Default::default() }
}

pub fn clock(element: Option<&Element>) -> Clock {
    let test = element.and_then(|element| match element.name {
        "ClockExpression" => Some(ClockTest::True),
        "ClockNotExpression" => Some(ClockTest::False),
        "ClockMatchExpression" => Some(ClockTest::Match(pattern(element.attribute("pattern")))),
        _ => None,
    });
    match (element, test) {
        (Some(element), Some(test)) => {
            element.understood.set(true);
            Clock { variable: reference(element, "variable").map_or_else(Expr::hole, Expr::path), test }
        }
        _ => Clock { variable: Expr::hole(), test: ClockTest::True },
    }
}

/// `$+$`, `not$`, or the path of an operator.
fn called(name: Name, sizes: Vec<Expr>) -> CalleeKind {
    let primitive = name.strip_suffix('$').and_then(|word| match word.strip_prefix('$') {
        Some(word) => {
            InfixOp::from_text(word).map(CalleeKind::Infix).or(UnaryOp::from_text(word).map(CalleeKind::Unary))
        }
        None => UnaryOp::from_text(word).map(CalleeKind::Unary),
    });
    primitive.unwrap_or(CalleeKind::Operator { path: Path::new(name), sizes })
}

impl Reader<'_> {
    pub(super) fn type_in(&mut self, element: &Element, name: &str) -> Type {
        role(element, name).next().map_or(TypeKind::Missing.into(), |inner| self.ty(inner))
    }

    pub(super) fn ty(&mut self, element: &Element) -> Type {
        element.understood.set(true);
        Type::from(match element.name {
            "NamedType" => named_type(reference(element, "type")),
            "TypeRef" | "NullRef" => named_type(referent(element)),
            "Table" => {
                TypeKind::Array { element: Box::new(self.type_in(element, "type")), size: self.boxed(element, "size") }
            }
            "SizedType" => TypeKind::Sized {
                signed: element.attribute("constraint") != Some("unsigned"),
                bits: self.boxed(element, "size"),
            },
            "Struct" => {
                let fields = role_of(element, "fields", "Field").into_iter();
                TypeKind::Struct(fields.map(|field| self.field(field)).collect())
            }
            _ => TypeKind::Unparsed(unknown(element)),
        })
    }

    fn field(&mut self, element: &Element) -> Field {
        Field { name: self.member(element), ty: self.type_in(element, "type"), notes: notes::read(element).0 }
    }

    pub(super) fn optional_expr_in(&mut self, element: &Element, name: &str) -> Option<Expr> {
        role(element, name).next().map(|inner| self.expr(inner))
    }

    pub(super) fn expr_in(&mut self, element: &Element, name: &str) -> Expr {
        self.optional_expr_in(element, name).unwrap_or_else(Expr::hole)
    }

    fn boxed(&mut self, element: &Element, name: &str) -> Box<Expr> {
        Box::new(self.expr_in(element, name))
    }

    fn exprs(&mut self, element: &Element, name: &str) -> Vec<Expr> {
        let mut exprs = Vec::with_capacity(element.members(name).len());
        exprs.extend(role(element, name).map(|inner| self.expr(inner)));
        exprs
    }

    fn steps(&mut self, element: &Element, name: &str) -> Vec<Step> {
        let step = |step: &Element| match step.name {
            "Label" => {
                step.understood.set(true);
                Step::Label(Ident::new(name_of(step)))
            }
            _ => Step::Index(self.expr(step)),
        };
        role(element, name).map(step).collect()
    }

    fn expr(&mut self, element: &Element) -> Expr {
        element.understood.set(true);
        if element.name == "ListExpression" {
            return Expr::list(self.exprs(element, "items"));
        }
        match self.leaf(element) {
            Some(leaf) => leaf,
            None => match self.operation(element).or_else(|| self.data_operation(element)) {
                Some(kind) => Expr { instance: instance(element), ..kind.into() },
                None => ExprKind::Unparsed(unknown(element)).into(),
            },
        }
    }

    fn leaf(&mut self, element: &Element) -> Option<Expr> {
        let kind = match element.name {
            "IdExpression" => reference(element, "path").map_or(ExprKind::Hole, ExprKind::Path),
            "ConstValue" => {
                let text = element.attribute("value").unwrap_or_default();
                match Literal::parse(text) {
                    Some(literal) => ExprKind::Literal(literal),
                    // Old files have whole expressions here.
                    None => return Some(syntax::parse_or_keep(text)),
                }
            }
            "Last" => reference(element, "variable").map_or(ExprKind::Hole, ExprKind::Last),
            "Present" => reference(element, "signal").map_or(ExprKind::Hole, ExprKind::Signal),
            "NullRef" => ExprKind::Hole,
            "TextExpression" => ExprKind::Unparsed(element.attribute("text").unwrap_or_default().into()),
            _ => return None,
        };
        Some(kind.into())
    }

    fn operation(&mut self, element: &Element) -> Option<ExprKind> {
        Some(match element.name {
            "UnaryOp" => ExprKind::Unary {
                op: UnaryOp::from_text(element.attribute("operator")?)?,
                operand: self.boxed(element, "operand"),
            },
            "BinaryOp" | "NAryOp" => {
                let op = InfixOp::from_text(element.attribute("operator")?)?;
                let mut operands = self.exprs(element, "operands");
                operands.resize_with(operands.len().max(2), Expr::hole);
                (op.chains() || operands.len() == 2).then_some(ExprKind::Infix { op, operands })?
            }
            "SharpOp" => ExprKind::Exclusive(self.exprs(element, "flows")),
            "NumericCastOp" => {
                ExprKind::Cast { operand: self.boxed(element, "flow"), ty: Box::new(self.type_in(element, "type")) }
            }
            "IfThenElseOp" => ExprKind::If {
                condition: self.boxed(element, "if"),
                then: self.boxed(element, "then"),
                otherwise: self.boxed(element, "else"),
            },
            "CaseOp" => {
                let selector = self.boxed(element, "switch");
                let arm = |case: &Element| CaseArm {
                    pattern: pattern(case.attribute("pattern")),
                    value: self.expr_in(case, "flow"),
                };
                ExprKind::Case { selector, arms: role_of(element, "cases", "Case").into_iter().map(arm).collect() }
            }
            "PreOp" => ExprKind::Pre(self.boxed(element, "flow")),
            "InitOp" => ExprKind::Init { first: self.boxed(element, "value"), rest: self.boxed(element, "flow") },
            "FbyOp" => ExprKind::Fby {
                flow: Box::new(Expr::list(self.exprs(element, "flows"))),
                delay: self.boxed(element, "delay"),
                initial: Box::new(Expr::list(self.exprs(element, "values"))),
            },
            "WhenOp" => ExprKind::When {
                flow: self.boxed(element, "flow"),
                clock: Box::new(clock(role(element, "when").next())),
            },
            "MergeOp" => {
                ExprKind::Merge { clock: self.boxed(element, "clock"), branches: self.exprs(element, "flows") }
            }
            "CallExpression" => ExprKind::Call {
                callee: Box::new(self.callee_in(element)),
                arguments: self.exprs(element, "callParameters"),
            },
            _ => return None,
        })
    }

    fn data_operation(&mut self, element: &Element) -> Option<ExprKind> {
        Some(match element.name {
            "DataArrayOp" => ExprKind::Array(self.exprs(element, "data")),
            "DataStructOp" => {
                let field = |field: &Element| FieldValue {
                    label: Ident::new(field.attribute("label").unwrap_or_default()),
                    value: self.expr_in(field, "flow"),
                };
                ExprKind::Struct(role_of(element, "data", "LabelledExpression").into_iter().map(field).collect())
            }
            "ScalarToVectorOp" => {
                ExprKind::Repeat { value: self.boxed(element, "flow"), size: self.boxed(element, "size") }
            }
            "PrjOp" => ExprKind::Project { base: self.boxed(element, "flow"), steps: self.steps(element, "with") },
            "PrjDynOp" => ExprKind::DynamicProject {
                base: self.boxed(element, "array"),
                steps: self.steps(element, "indexes"),
                fallback: self.boxed(element, "default"),
            },
            "ChgIthOp" => ExprKind::With {
                base: self.boxed(element, "flow"),
                steps: self.steps(element, "with"),
                value: self.boxed(element, "value"),
            },
            "SliceOp" => ExprKind::Slice {
                base: self.boxed(element, "array"),
                from: self.boxed(element, "fromIndex"),
                to: self.boxed(element, "toIndex"),
            },
            "TransposeOp" => {
                let mut dimensions = role(element, "dimensions");
                let mut next = || Box::new(dimensions.next().map_or_else(Expr::hole, |inner| self.expr(inner)));
                let (first, second) = (next(), next());
                ExprKind::Transpose { base: self.boxed(element, "array"), first, second }
            }
            _ => return None,
        })
    }

    fn callee_in(&mut self, owner: &Element) -> Callee {
        let read = |element: &Element| {
            let kind = self.callee(element)?;
            element.understood.set(true);
            Some(Callee { instance: instance(element), ..kind.into() })
        };
        role(owner, "operator").next().and_then(read).unwrap_or(CalleeKind::Missing.into())
    }

    fn callee(&mut self, element: &Element) -> Option<CalleeKind> {
        let of_type = |kind: fn(Path) -> CalleeKind| {
            reference(element, "type").map_or(CalleeKind::Missing, |name| kind(Path::new(name)))
        };
        Some(match element.name {
            "OpCall" => {
                let sizes = self.exprs(element, "instanceParameters");
                reference(element, "operator").map_or(CalleeKind::Missing, |name| called(name, sizes))
            }
            "MakeOp" => of_type(CalleeKind::Make),
            "FlattenOp" => of_type(CalleeKind::Flatten),
            "ActivateOp" | "ActivateNoInitOp" => CalleeKind::Activate {
                operator: Box::new(self.callee_in(element)),
                condition: self.boxed(element, "every"),
                fallback: self.boxed(element, "default"),
                holds: element.name == "ActivateOp",
            },
            "ActivateClockOp" => CalleeKind::ActivateOnClock {
                operator: Box::new(self.callee_in(element)),
                clock: Box::new(clock(role(element, "every").next())),
            },
            "RestartOp" => CalleeKind::Restart {
                operator: Box::new(self.callee_in(element)),
                condition: self.boxed(element, "every"),
            },
            "IteratorOp" | "PartialIteratorOp" => CalleeKind::Iterate(Box::new(self.iteration(element)?)),
            _ => return None,
        })
    }

    fn iteration(&mut self, element: &Element) -> Option<Iteration> {
        let kind = IteratorKind::from_text(element.attribute("iterator")?)?;
        let accumulators = element.attribute("accumulatorCount").map(str::parse).transpose().ok()?;
        // The text has a `default` only where there are arrays to fill.
        let defaults = self.optional_expr_in(element, "default");
        Some(Iteration {
            kind,
            accumulators: accumulators.filter(|_| kind.maps() && kind.folds()),
            operator: self.callee_in(element),
            size: self.expr_in(element, "size"),
            condition: kind.is_partial().then(|| self.expr_in(element, "if")),
            defaults: (kind.is_partial() && kind.maps()).then(|| defaults.unwrap_or_else(|| Expr::list(Vec::new()))),
        })
    }
}
