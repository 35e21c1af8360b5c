//! What the rewriting needs of the program around an operator.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use syncline_check::typed::{self, OperatorId, Value};
use syncline_model::ast::{self, Expr, ExprKind, InfixOp, LiteralValue, UnaryOp};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::{Catalog, Model, Tag, Unit, UnitContent, enclosing_package};
use syncline_model::{ElementId, FileId, Name, Place};

use crate::flat::Names;
use crate::mark::{Marked, for_each_operator};
use crate::{MAX_TIME, codes};

pub(crate) struct Globals<'p> {
    /// The checked program without its rates.
    pub program: &'p typed::Program,
    /// The operators that are flattened into their callers.
    pub sources: FxHashMap<OperatorId, Source<'p>>,
    pub declared: FxHashMap<Name, (&'p ast::Operator, ast::Dialect)>,
    /// The last name of every global, and of those that the rewriting has added.
    pub names: RefCell<Names>,
    catalog: Catalog,
    constants: FxHashMap<Name, &'p typed::Constant>,
}

/// A marked operator, with what the checker found in it.
pub(crate) struct Source<'p> {
    pub marked: &'p Marked,
    pub typed: &'p typed::Operator,
    tagged: FxHashMap<Name, typed::ExprId>,
    variables: FxHashMap<(Place, Name), &'p typed::Variable>,
}

impl<'p> Source<'p> {
    pub fn new(marked: &'p Marked, typed: &'p typed::Operator) -> Self {
        let tags = typed.exprs.iter().enumerate();
        let tagged = tags.filter_map(|(index, expr)| Some((expr.instance?, typed::ExprId::new(index)))).collect();
        let variables = typed.variables.iter().map(|variable| ((variable.place, variable.name), variable)).collect();
        Self { marked, typed, tagged, variables }
    }

    /// The checked form of an expression that has a tag.
    pub fn expr(&self, value: &Expr) -> Option<typed::ExprId> {
        self.tagged.get(&value.instance.filter(|&tag| crate::mark::is_tag(tag))?).copied()
    }

    pub fn variable(&self, name: ast::Ident) -> Option<&'p typed::Variable> {
        self.variables.get(&(name.origin.0, name.name)).copied()
    }
}

/// Where a static expression stands.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'s> {
    pub package: Name,
    pub sizes: &'s [(Name, i64)],
}

impl<'p> Globals<'p> {
    pub fn new(source: &'p ast::Program, program: &'p typed::Program) -> Self {
        let unit = |file: &Arc<ast::File>| Unit {
            tag: Tag::new(ElementId(0)),
            path: String::new(),
            dialect: file.dialect,
            content: UnitContent::Text { source: FileId::fresh(), parsed: Arc::clone(file) },
            notes: Vec::new(),
        };
        let catalog = Catalog::new(&Model { units: source.files.iter().map(unit).collect(), ..Model::default() });
        let mut names = Names::default();
        let parts = catalog.globals().into_iter().flat_map(|global| global.path.as_str().split("::"));
        parts.for_each(|part| names.reserve(part.into()));
        let mut declared = FxHashMap::default();
        for_each_operator(source, &mut |path, operator, dialect| {
            declared.entry(path).or_insert((operator.as_ref(), dialect));
        });
        let constants = program.constants.iter().map(|constant| (constant.path, constant)).collect();
        Self { program, sources: FxHashMap::default(), declared, names: names.into(), catalog, constants }
    }

    /// The full path of what `written` means inside `package`.
    pub fn resolve(&self, package: Name, written: Name) -> Option<Name> {
        self.catalog.resolve(package, written).map(|global| global.path)
    }

    /// Whether `written`, in a pattern inside `package`, names the value rather than being compared with it.
    pub fn binds(&self, package: Name, written: Name) -> bool {
        !self.catalog.is_pattern_value(package, written)
    }

    /// A name for a new global.
    pub fn fresh(&self, stem: &str) -> Name {
        self.names.borrow_mut().fresh(stem, &Names::default())
    }

    /// The value of a period, a factor or the like, which is at least `least`. `what` names it in a message.
    pub fn amount(&self, value: &Expr, what: &str, least: u64, around: Surroundings) -> Result<u64, Box<Diagnostic>> {
        let error = match self.evaluate(value, around) {
            None => codes::BAD_AMOUNT
                .at(value.origin, format!("{what} must be an integer that is known before the model runs"))
                .with_help(
                    "write a number or the name of a constant, or combine such with `+`, `-`, `*`, `/` and `mod`",
                ),
            Some(number) if number < least.into() => {
                codes::BAD_AMOUNT.at(value.origin, format!("{what} must be at least {least}, but it is {number}"))
            }
            Some(number) if number > MAX_TIME.into() => {
                codes::LIMIT.at(value.origin, format!("{what} is past the limit of {MAX_TIME}"))
            }
            Some(number) => return Ok(number as u64),
        };
        Err(Box::new(error))
    }

    /// The execution time that an operator declares.
    pub fn declared_wcet(&self, path: Name) -> Option<Result<u64, Box<Diagnostic>>> {
        let wcet = self.declared.get(&path)?.0.interface.wcet.as_ref()?;
        Some(self.amount(wcet, "an execution time", 0, Surroundings { package: enclosing_package(path), sizes: &[] }))
    }

    fn evaluate(&self, value: &Expr, around: Surroundings) -> Option<i128> {
        match &value.kind {
            ExprKind::Literal(literal) => match literal.value()? {
                LiteralValue::Integer { value, .. } => Some(value),
                _ => None,
            },
            ExprKind::Path(name) => match around.sizes.iter().find(|size| size.0 == *name) {
                Some(&(_, size)) => Some(size.into()),
                None => match self.constants.get(&self.resolve(around.package, *name)?)?.value {
                    Some(Value::Integer(value)) => Some(value),
                    _ => None,
                },
            },
            ExprKind::Unary { op: UnaryOp::Plus, operand } => self.evaluate(operand, around),
            ExprKind::Unary { op: UnaryOp::Negate, operand } => self.evaluate(operand, around)?.checked_neg(),
            ExprKind::Infix { op, operands } => {
                let (first, others) = operands.split_first()?;
                let first = self.evaluate(first, around)?;
                others.iter().try_fold(first, |left, right| compute(left, *op, self.evaluate(right, around)?))
            }
            _ => None,
        }
    }
}

pub(crate) fn compute(left: i128, op: InfixOp, right: i128) -> Option<i128> {
    match op {
        InfixOp::Add => Some(left.saturating_add(right)),
        InfixOp::Subtract => Some(left.saturating_sub(right)),
        InfixOp::Multiply => Some(left.saturating_mul(right)),
        InfixOp::Divide | InfixOp::Div => left.checked_div(right),
        InfixOp::Modulo => left.checked_rem(right),
        InfixOp::BitAnd => Some(left & right),
        InfixOp::BitOr => Some(left | right),
        InfixOp::BitXor => Some(left ^ right),
        InfixOp::ShiftLeft => left.checked_mul(2_i128.checked_pow(right.try_into().ok()?)?),
        InfixOp::ShiftRight => left.checked_shr(right.try_into().ok()?),
        _ => None,
    }
}
