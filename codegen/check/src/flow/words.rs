//! How messages name flows, calls and clocks.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use crate::typed::{
    Callee, CalleeKind, ExprId, ExprKind, Operator, Program, Sampling, StatementKind, Test, UnaryOp, VariableId,
    VariableRole,
};

/// A longer chain is cut short in the text of a message.
const LONGEST_CHAIN: usize = 24;

/// A longer cycle or path has labels on its first flows only.
pub const MOST_LABELS: usize = 200;

pub struct Words<'a> {
    pub operator: &'a Operator,
    pub program: &'a Program,
    wire_values: OnceCell<FxHashMap<VariableId, ExprId>>,
}

impl<'a> Words<'a> {
    pub fn new(operator: &'a Operator, program: &'a Program) -> Self {
        Self { operator, program, wire_values: OnceCell::new() }
    }

    fn wire_value(&self, variable: VariableId) -> Option<ExprId> {
        let find_all = || {
            let mut values = FxHashMap::default();
            for statement in self.operator.statements() {
                if let StatementKind::Equation { targets, value } = &statement.kind {
                    let variables = targets.iter().filter_map(|target| target.variable);
                    values.extend(variables.filter(|&id| self.operator[id].is_wire).map(|id| (id, *value)));
                }
            }
            values
        };
        self.wire_values.get_or_init(find_all).get(&variable).copied()
    }

    /// The flow that a wire merely carries, or else the variable itself.
    pub fn carried(&self, variable: VariableId) -> VariableId {
        let source = |wire: &VariableId| match self.operator[self.wire_value(*wire)?].kind {
            ExprKind::Variable(source) => Some(source),
            _ => None,
        };
        // Wires may copy each other in a ring.
        std::iter::successors(Some(variable), source).take(LONGEST_CHAIN).last().unwrap_or(variable)
    }

    /// "`speed`", "signal `go`", or for a wire "the `+` block".
    pub fn flow(&self, variable: VariableId) -> String {
        let id = self.carried(variable);
        let variable = &self.operator[id];
        match (variable.role, variable.member) {
            _ if variable.is_wire => self.wire_value(id).map_or("a wire".to_owned(), |value| self.block(value)),
            (VariableRole::Signal, _) => format!("signal `{}`", variable.name),
            (_, Some(member)) => format!("member {} of `{}`", member + 1, variable.name),
            _ => format!("`{}`", variable.name),
        }
    }

    /// What a diagram would show for this expression.
    pub fn block(&self, expr: ExprId) -> String {
        let symbol = match &self.operator[expr].kind {
            ExprKind::Call { callee, .. } => return self.call(callee),
            ExprKind::Last(variable) => return format!("`last '{}`", self.operator[*variable].name),
            ExprKind::Constant(id) => return format!("`{}`", self.program[*id].path),
            ExprKind::Sensor(id) => return format!("`{}`", self.program[*id].path),
            ExprKind::Bound(_) => return "a name of a pattern".to_owned(),
            ExprKind::Value(_) | ExprKind::Constructor(_) | ExprKind::Number(_) => return "a literal".to_owned(),
            ExprKind::Variable(_) | ExprKind::List(_) | ExprKind::Error => return "a wire".to_owned(),
            ExprKind::Unary { op, .. } => unary_symbol(*op),
            ExprKind::Infix { op, .. } => op.text(),
            ExprKind::Exclusive(_) => "#",
            ExprKind::If { .. } => "if",
            ExprKind::Case(_) | ExprKind::Match(_) => "case",
            ExprKind::Pre(_) => "pre",
            ExprKind::Init { .. } => "->",
            ExprKind::Fby { .. } => "fby",
            ExprKind::When { .. } => "when",
            ExprKind::Merge { .. } => "merge",
            ExprKind::Array(_) => "[ ]",
            ExprKind::Struct(_) => "{ }",
            ExprKind::Repeat { .. } => "^",
            ExprKind::Project { .. } | ExprKind::DynamicProject { .. } => return "the projection block".to_owned(),
            ExprKind::With { .. } => "with",
            ExprKind::Slice { .. } => return "the slice block".to_owned(),
            ExprKind::Transpose { .. } => "transpose",
        };
        format!("the `{symbol}` block")
    }

    fn call(&self, callee: &Callee) -> String {
        let innermost = callee.innermost();
        let symbol = match &innermost.kind {
            CalleeKind::Operator { id, .. } => return format!("the call to `{}`", self.program[*id].name()),
            CalleeKind::Unary(op) => unary_symbol(*op),
            CalleeKind::Infix(op) => op.text(),
            CalleeKind::Make => "make",
            &CalleeKind::Construct(position) => {
                let mut constructors = self.operator.types(innermost.outputs).iter().flat_map(|ty| ty.constructors());
                constructors.nth(position as usize).map_or("constructor", |constructor| constructor.name.as_str())
            }
            _ => "flatten",
        };
        format!("the `{symbol}` block")
    }

    /// What follows `when` to sample so, if the clock has a name.
    pub fn sampling(&self, Sampling { variable, test }: Sampling) -> Option<String> {
        let variable = &self.operator[self.carried(variable)];
        (!variable.is_wire).then(|| test.text(&variable.name, variable.ty))
    }

    /// What follows "is" in a sentence about a flow: "on the base clock", "sampled `when not h`".
    pub fn presence(&self, clock: Option<Sampling>) -> String {
        let Some(sampling) = clock else { return "on the base clock".to_owned() };
        match (self.sampling(sampling), sampling.test) {
            (Some(text), _) => format!("sampled `when {text}`"),
            (None, Test::True) => format!("sampled when {} gives true", self.flow(sampling.variable)),
            (None, Test::False) => format!("sampled when {} gives false", self.flow(sampling.variable)),
            (None, Test::Match(position)) => {
                format!("sampled when {} gives enumerator {}", self.flow(sampling.variable), position + 1)
            }
        }
    }
}

fn unary_symbol(op: UnaryOp) -> &'static str {
    match op {
        UnaryOp::Negate => "-",
        UnaryOp::Plus => "+",
        UnaryOp::Not => "not",
        UnaryOp::BitNot => "lnot",
        UnaryOp::Reverse => "reverse",
        UnaryOp::Cast => "cast",
    }
}

/// The items with `link` between them. The middle of a long chain is left out.
pub fn chain(items: &[String], link: &str) -> String {
    if items.len() <= LONGEST_CHAIN {
        return items.join(link);
    }
    let (start, end) = (&items[..LONGEST_CHAIN - 4], &items[items.len() - 3..]);
    format!("{}{link}... {} more ...{link}{}", start.join(link), items.len() - start.len() - end.len(), end.join(link))
}
