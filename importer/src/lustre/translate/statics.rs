//! What is known when compiling: the meaning of names, static arguments, and the values of sizes and indexes.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use syncline_model::ast::{Ident, InfixOp, IteratorKind, UnaryOp};
use syncline_model::graph::qualify;
use syncline_model::{Name, Origin};

use super::globals::{Constant, NamedType};
use super::ty::Ty;
use super::{Definition, Global, Key, Translator};
use crate::lustre::tree::{self, Expr, ExprKind, Infix, Prefix, Selector, Static, StaticArgument, StaticKind};
use crate::translation::hint;

/// The names that are bound where something is translated.
#[derive(Clone, Default)]
pub(super) struct Env<'t> {
    pub package: Name,
    pub uses: &'t [Ident],
    pub provides: Option<&'t [Static]>,
    pub bindings: Rc<FxHashMap<Key, Binding<'t>>>,
    /// The variables in scope, each of which hides the constant of its name.
    pub variables: Rc<FxHashSet<Name>>,
    /// The text at hand is translated again for each list of static arguments.
    pub is_instance: bool,
}

#[derive(Clone)]
pub(super) enum Binding<'t> {
    Type(NamedType),
    Constant(Constant),
    Operator(Operator<'t>),
    /// The argument of a model, which is read at the top level once all globals are known.
    Later(&'t StaticArgument),
}

/// What can be called, with its static arguments.
#[derive(Clone)]
pub(super) enum Operator<'t> {
    /// `env` binds the static parameters, and `arguments` spells them.
    Node {
        node: &'t tree::Node,
        global: Rc<Global<'t>>,
        env: Env<'t>,
        arguments: Vec<String>,
    },
    Infix(Infix),
    Prefix(Prefix),
    Cast(Ty),
    /// The result of an infix operator, twice: as the accumulator of `fillred`, and as its cell.
    Running(Infix),
    If,
    AtMostOne,
    Nor,
    Iterator {
        kind: IteratorKind,
        operator: Rc<Operator<'t>>,
        size: usize,
    },
    BoolRed {
        least: usize,
        most: usize,
        size: usize,
    },
    Condact {
        operator: Rc<Operator<'t>>,
        defaults: Vec<Constant>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Bool(bool),
    Integer(i64),
    /// With the number of its cells and of theirs. They are shared, so that can be vast.
    Array(Rc<[Value]>, usize),
}

impl Value {
    fn cells(&self) -> usize {
        if let Self::Array(_, cells) = self { *cells } else { 0 }
    }
}

/// The names that Lustre V6 gives its operators in the package `Lustre`.
const OPERATOR_NAMES: &[(&str, &str)] = &[
    ("plus", "+"),
    ("minus", "-"),
    ("times", "*"),
    ("slash", "/"),
    ("eq", "="),
    ("neq", "<>"),
    ("lt", "<"),
    ("lte", "<="),
    ("gt", ">"),
    ("gte", ">="),
    ("impl", "=>"),
    ("arrow", "->"),
    ("ite", "if"),
    ("diese", "#"),
    ("int2real", "real"),
    ("real2int", "int"),
];

impl<'t> Env<'t> {
    pub fn with(mut self, parameter: Static, binding: Binding<'t>) -> Self {
        Rc::make_mut(&mut self.bindings).insert((parameter.kind, parameter.name.name), binding);
        Self { is_instance: true, ..self }
    }

    pub fn add_constant(&mut self, name: Name, value: Constant) {
        Rc::make_mut(&mut self.bindings).insert((StaticKind::Constant, name), Binding::Constant(value));
    }

    pub fn add_variables<'d>(&mut self, declarations: impl IntoIterator<Item = &'d tree::Declaration>) {
        let variables = declarations.into_iter().filter(|declaration| !declaration.is_const);
        Rc::make_mut(&mut self.variables).extend(variables.map(|variable| variable.name.name));
    }

    pub fn remove_variable(&mut self, name: Name) {
        Rc::make_mut(&mut self.variables).remove(&name);
    }
}

impl Binding<'_> {
    /// Tells this argument from any other.
    pub fn spelling(&self) -> String {
        match self {
            Self::Type(named) => named.ty.to_string(),
            Self::Constant(constant) => constant.spelling(),
            Self::Operator(operator) => operator.spelling(),
            Self::Later(_) => String::new(),
        }
    }
}

impl Operator<'_> {
    pub fn spelling(&self) -> String {
        match self {
            Self::Node { global, arguments, .. } if arguments.is_empty() => global.path().to_string(),
            Self::Node { global, arguments, .. } => format!("{}<<{}>>", global.path(), arguments.join(", ")),
            Self::Infix(Infix::Plain(op)) => format!("{op:?}"),
            Self::Prefix(Prefix::Plain(op)) => format!("{op:?}"),
            Self::Infix(op) => format!("{op:?}"),
            Self::Prefix(op) => format!("{op:?}"),
            Self::Cast(ty) => format!("to_{ty}"),
            Self::Running(op) => format!("Running{}", Self::Infix(*op).spelling()),
            Self::If => "Choose".into(),
            Self::AtMostOne => "AtMostOne".into(),
            Self::Nor => "Nor".into(),
            Self::Iterator { kind, operator, size } => format!("{}<<{}, {size}>>", kind.text(), operator.spelling()),
            Self::BoolRed { least, most, size } => format!("boolred<<{least}, {most}, {size}>>"),
            Self::Condact { operator, defaults } => {
                let defaults: Vec<_> = defaults.iter().map(Constant::spelling).collect();
                format!("condact<<{}, {}>>", operator.spelling(), defaults.join(", "))
            }
        }
    }
}

impl<'t> Translator<'t> {
    /// The static parameter or local constant `name`.
    pub(super) fn bound(&mut self, env: &Env<'t>, kind: StaticKind, name: Ident) -> Option<Binding<'t>> {
        match env.bindings.get(&(kind, name.name))? {
            Binding::Later(argument) => {
                let top = Env { is_instance: true, ..Env::default() };
                self.deeper(name.origin, |this| this.bind(&top, kind, argument))
            }
            binding => Some(binding.clone()),
        }
    }

    /// The Lustre path of the global that `name` means in `env`.
    pub(super) fn find(&self, env: &Env, kind: StaticKind, name: Name) -> Option<Name> {
        let packages = [env.package].into_iter().chain(env.uses.iter().map(|used| used.name)).chain([Name::default()]);
        packages.map(|package| qualify(package, name)).find(|&path| {
            self.globals
                .get(&(kind, path))
                .is_some_and(|it| it.env.package == env.package || it.is_provided((kind, path)))
        })
    }

    /// `others` are the names besides the globals that may have been meant.
    pub(super) fn unknown(
        &mut self,
        what: &str,
        name: Ident,
        kind: StaticKind,
        others: impl IntoIterator<Item = Name>,
    ) {
        let known = self.diagnostics.len();
        let is_trial = std::mem::take(&mut self.is_trial);
        let message = match self.globals.get(&(kind, name.name)) {
            Some(hidden) => format!("the package `{}` does not provide `{}`", hidden.env.package, name.name),
            None => format!("there is no {what} `{}`", name.name),
        };
        self.name_error(name.origin, message);
        self.is_trial = is_trial;
        if let Some(reported) = self.diagnostics.get_mut(known) {
            let globals = self.order.iter().filter(|key| key.0 == kind).map(|key| key.1);
            reported.help = hint(name.name, others.into_iter().chain(globals), known);
        }
    }

    pub(super) fn bind(&mut self, env: &Env<'t>, kind: StaticKind, argument: &StaticArgument) -> Option<Binding<'t>> {
        match (kind, argument) {
            (StaticKind::Node, _) => self.operator_argument(env, argument).map(Binding::Operator),
            (StaticKind::Constant, StaticArgument::Expr(value)) => {
                Some(Binding::Constant(self.constant(env, value, None)))
            }
            (StaticKind::Type, StaticArgument::Expr(value)) => match as_type(value) {
                Some(ty) => Some(Binding::Type(self.ty(env, &ty))),
                None => self.misfit(value.origin, "a type"),
            },
            (_, StaticArgument::Operator(callee)) => self.misfit(callee.name.origin, "a type or a constant"),
        }
    }

    fn misfit<T>(&mut self, origin: Origin, wanted: &str) -> Option<T> {
        self.type_error(origin, format!("this static argument must be {wanted}"));
        None
    }

    fn operator_argument(&mut self, env: &Env<'t>, argument: &StaticArgument) -> Option<Operator<'t>> {
        match argument {
            StaticArgument::Operator(callee) => self.operator(env, callee),
            &StaticArgument::Expr(Expr { kind: ExprKind::Name(name), origin }) => {
                self.operator(env, &tree::Callee { name: Ident { name, origin }, statics: Vec::new() })
            }
            StaticArgument::Expr(other) => self.misfit(other.origin, "a node"),
        }
    }

    pub(super) fn operator(&mut self, env: &Env<'t>, callee: &tree::Callee) -> Option<Operator<'t>> {
        if let Some(Binding::Operator(operator)) = self.bound(env, StaticKind::Node, callee.name) {
            return Some(operator);
        }
        let Some(path) = self.find(env, StaticKind::Node, callee.name.name) else {
            return self.predefined(env, callee);
        };
        let global = Rc::new(self.globals[&(StaticKind::Node, path)].clone());
        let Definition::Node(node) = global.definition else { return None };
        self.expect_statics(callee, node.statics.len())?;
        let (mut inner, mut arguments) = (global.env.clone(), Vec::new());
        for (parameter, argument) in node.statics.iter().zip(&callee.statics) {
            let binding = self.bind(env, parameter.kind, argument)?;
            arguments.push(self.spell(&binding, callee.name.origin)?);
            inner = inner.with(*parameter, binding);
        }
        Some(Operator::Node { node, global, env: inner, arguments })
    }

    /// As [`Binding::spelling`].
    pub(super) fn spell(&mut self, binding: &Binding, origin: Origin) -> Option<String> {
        let spelling = binding.spelling();
        self.grow_by_text(&spelling, origin).map(|()| spelling)
    }

    fn expect_statics(&mut self, callee: &tree::Callee, wanted: usize) -> Option<()> {
        let (name, given) = (callee.name.name, callee.statics.len());
        if given != wanted {
            self.type_error(callee.name.origin, format!("`{name}` takes {wanted} static arguments, not {given}"));
        }
        (given == wanted).then_some(())
    }

    fn predefined(&mut self, env: &Env<'t>, callee: &tree::Callee) -> Option<Operator<'t>> {
        let written = callee.name.name.as_str();
        let name = written.strip_prefix("Lustre::").unwrap_or(written);
        // `iplus` and `rplus` are `plus` on integers and on reals.
        let is_named = |word: &str| name == word || name.strip_prefix(['i', 'r']) == Some(word);
        let name = OPERATOR_NAMES.iter().find(|(word, _)| is_named(word)).map_or(name, |(_, spelling)| spelling);
        let statics = &callee.statics;
        let kind = match name {
            "map" => IteratorKind::Map,
            "red" => IteratorKind::Fold,
            "fill" | "fillred" => IteratorKind::MapFold,
            "boolred" => {
                self.expect_statics(callee, 3)?;
                let [least, most, size] = [0, 1, 2].map(|position| self.count_argument(env, &statics[position]));
                let (least, most, size) = (least?, most?, size?);
                if least > most || most > size || size == 0 {
                    return self
                        .misfit(callee.name.origin, "such that 0 <= i <= j <= n and n > 0 in `boolred<<i, j, n>>`");
                }
                return Some(Operator::BoolRed { least, most, size });
            }
            "condact" => {
                self.expect_statics(callee, 2)?;
                let operator = Rc::new(self.operator_argument(env, &statics[0])?);
                let defaults = match &statics[1] {
                    StaticArgument::Expr(Expr { kind: ExprKind::Tuple(items), .. }) => items.as_slice(),
                    StaticArgument::Expr(value) => std::slice::from_ref(value),
                    StaticArgument::Operator(other) => return self.misfit(other.name.origin, "a constant"),
                };
                let defaults = defaults.iter().map(|value| self.constant(env, value, None)).collect();
                return Some(Operator::Condact { operator, defaults });
            }
            "int" | "real" | "short" | "float" => return Ty::predefined(name).map(Operator::Cast),
            "if" => return Some(Operator::If),
            "#" => return Some(Operator::AtMostOne),
            "nor" => return Some(Operator::Nor),
            "not" => return Some(Operator::Prefix(Prefix::Plain(UnaryOp::Not))),
            "pre" => return Some(Operator::Prefix(Prefix::Pre)),
            _ if is_named("uminus") => return Some(Operator::Prefix(Prefix::Plain(UnaryOp::Negate))),
            _ => {
                let infix = Infix::from_text(name).filter(|op| !matches!(op, Infix::Repeat | Infix::Power));
                if infix.is_none() {
                    self.unknown("node", callee.name, StaticKind::Node, []);
                }
                return infix.map(Operator::Infix);
            }
        };
        self.expect_statics(callee, 2)?;
        let operator = Rc::new(match self.operator_argument(env, &statics[0])? {
            Operator::Infix(op) if kind == IteratorKind::MapFold => Operator::Running(op),
            other => other,
        });
        Some(Operator::Iterator { kind, operator, size: self.count_argument(env, &statics[1])? })
    }

    fn count_argument(&mut self, env: &Env<'t>, argument: &StaticArgument) -> Option<usize> {
        match argument {
            StaticArgument::Expr(value) => self.count(env, value),
            StaticArgument::Operator(other) => self.misfit(other.name.origin, "an integer"),
        }
    }

    /// The value of a size or an index.
    pub(super) fn count(&mut self, env: &Env<'t>, value: &Expr) -> Option<usize> {
        let known = self.diagnostics.len();
        let count = self.integer(env, value).and_then(|value| u32::try_from(value).ok());
        if count.is_none() && self.diagnostics.len() == known {
            self.type_error(value.origin, "this must be a constant integer, and not negative".into());
        }
        count.map(|count| count as usize)
    }

    /// The value of the condition of `with`.
    pub(super) fn condition(&mut self, env: &Env<'t>, value: &Expr) -> Option<bool> {
        let known = self.diagnostics.len();
        if let Some(Value::Bool(holds)) = self.evaluate(env, value) {
            return Some(holds);
        }
        if self.diagnostics.len() == known {
            self.type_error(value.origin, "the condition of `with` must be a constant Boolean".into());
        }
        None
    }

    pub(super) fn integer(&mut self, env: &Env<'t>, value: &Expr) -> Option<i64> {
        if let Value::Integer(value) = self.evaluate(env, value)? { Some(value) } else { None }
    }

    pub(super) fn evaluate(&mut self, env: &Env<'t>, value: &Expr) -> Option<Value> {
        use Value::{Array, Bool, Integer};
        self.grow_in_instance(env, 1, value.origin)?;
        Some(match &value.kind {
            ExprKind::Integer { value, .. } => Integer(i64::try_from(*value).ok()?),
            ExprKind::Name(name) => self.named_constant(env, Ident { name: *name, origin: value.origin })?.value?,
            ExprKind::Array(items) => {
                let items: Rc<[_]> = items.iter().map(|item| self.evaluate(env, item)).collect::<Option<_>>()?;
                let cells = items.iter().map(Value::cells).fold(items.len(), usize::saturating_add);
                Array(items, cells)
            }
            ExprKind::If { condition, then, otherwise, .. } => {
                let Bool(holds) = self.evaluate(env, condition)? else { return None };
                self.evaluate(env, if holds { then } else { otherwise })?
            }
            ExprKind::Select(base, selector) => match (self.evaluate(env, base)?, &**selector) {
                (Array(cells, _), Selector::Index(index)) => {
                    cells.get(usize::try_from(self.integer(env, index)?).ok()?)?.clone()
                }
                _ => return None,
            },
            ExprKind::Prefix(Prefix::Plain(op), operand) => match (op, self.evaluate(env, operand)?) {
                (UnaryOp::Negate, Integer(value)) => Integer(value.checked_neg()?),
                (UnaryOp::Plus, Integer(value)) => Integer(value),
                (UnaryOp::Not, Bool(value)) => Bool(!value),
                _ => return None,
            },
            ExprKind::Infix(op, left, right) => {
                let (left, right) = (self.evaluate(env, left)?, self.evaluate(env, right)?);
                self.grow(left.cells().min(right.cells()), value.origin)?;
                apply(*op, left, right)?
            }
            _ => return None,
        })
    }
}

fn apply(op: Infix, left: Value, right: Value) -> Option<Value> {
    use InfixOp::*;
    use Value::{Bool, Integer};
    Some(match (op, left, right) {
        (Infix::Plain(Equal), left, right) => Bool(left == right),
        (Infix::Plain(NotEqual | Xor), left, right) => Bool(left != right),
        (Infix::Plain(And), Bool(left), Bool(right)) => Bool(left && right),
        (Infix::Plain(Or), Bool(left), Bool(right)) => Bool(left || right),
        (Infix::Implies, Bool(left), Bool(right)) => Bool(!left || right),
        (Infix::Power, Integer(left), Integer(right)) => Integer(left.checked_pow(u32::try_from(right).ok()?)?),
        (Infix::Plain(op), Integer(left), Integer(right)) => match op {
            Add => Integer(left.checked_add(right)?),
            Subtract => Integer(left.checked_sub(right)?),
            Multiply => Integer(left.checked_mul(right)?),
            Divide | Div => Integer(left.checked_div(right)?),
            Modulo => Integer(left.checked_rem(right)?),
            Less => Bool(left < right),
            LessEqual => Bool(left <= right),
            Greater => Bool(left > right),
            GreaterEqual => Bool(left >= right),
            _ => return None,
        },
        _ => return None,
    })
}

/// The type that a static argument spells.
fn as_type(value: &Expr) -> Option<tree::Type> {
    match &value.kind {
        ExprKind::Name(name) => Some(tree::Type::Named(Ident { name: *name, origin: value.origin })),
        ExprKind::Infix(Infix::Repeat, element, size) => {
            Some(tree::Type::Array(Box::new(as_type(element)?), size.clone()))
        }
        _ => None,
    }
}
