//! Expressions and types.

use syncline_model::Name;
use syncline_model::ast::{
    Callee, CalleeKind, Clock, ClockTest, Expr, ExprKind, Iteration, Note, Pattern, PatternKind, Step, Type,
    TypeDefinition, TypeKind,
};
use syncline_model::syntax::stored;

use super::{Xml, editor, named, node, reference, with_pragmas};

pub fn type_definition(definition: &TypeDefinition) -> Xml {
    match definition {
        TypeDefinition::Alias(inner) => ty(inner),
        TypeDefinition::Enum(values) => {
            node("Enum").with_role("values", values.iter().map(|it| member(named("Value", it.name.name), &it.notes)))
        }
        TypeDefinition::Variant(_) => as_text(definition),
    }
}

/// The driver rewrites the extensions before an export. What it could not rewrite stays as text, so nothing is lost.
fn as_text(definition: &TypeDefinition) -> Xml {
    node("NamedType").with_role("type", [reference("TypeRef", stored(definition).into())])
}

fn member(element: Xml, notes: &[Note]) -> Xml {
    let identity = editor(element.name);
    with_pragmas(element, identity, notes, &[])
}

/// `None` for a type that has no name.
fn type_reference(ty: &Type) -> Option<Xml> {
    match ty.kind {
        TypeKind::Named(name) | TypeKind::Unparsed(name) => Some(reference("TypeRef", name)),
        TypeKind::Variable(name) => Some(node("TypeRef").with("name", format!("'{name}"))),
        TypeKind::Applied { .. } => Some(reference("TypeRef", stored(ty).into())),
        TypeKind::Missing | TypeKind::Error => Some(node("NullRef")),
        TypeKind::Sized { .. } | TypeKind::Array { .. } | TypeKind::Struct(_) => None,
    }
}

pub fn ty(it: &Type) -> Xml {
    match &it.kind {
        TypeKind::Sized { signed, bits } => {
            node("SizedType").with("constraint", if *signed { "signed" } else { "unsigned" }).one("size", bits)
        }
        TypeKind::Array { element, size } => node("Table").with_role("type", [ty(element)]).one("size", size),
        TypeKind::Struct(fields) => {
            let fields =
                fields.iter().map(|it| member(named("Field", it.name.name).with_role("type", [ty(&it.ty)]), &it.notes));
            node("Struct").with_role("fields", fields)
        }
        _ => node("NamedType").with_role("type", type_reference(it)),
    }
}

/// `None` for `_`.
pub fn pattern(pattern: &Pattern) -> Option<&'static str> {
    match pattern.kind {
        PatternKind::Any => None,
        PatternKind::Literal(literal) => Some(literal.text.as_str()),
        PatternKind::Path(text) | PatternKind::Unparsed(text) => Some(text.as_str()),
        PatternKind::Constructor { .. } | PatternKind::List(_) | PatternKind::On { .. } => {
            Some(Name::from(stored(pattern)).as_str())
        }
    }
}

pub fn clock(clock: &Clock) -> Xml {
    let element = match &clock.test {
        ClockTest::True => node("ClockExpression"),
        ClockTest::False => node("ClockNotExpression"),
        ClockTest::Match(value) => node("ClockMatchExpression").with_optional("pattern", pattern(value)),
    };
    let name = match clock.variable.kind {
        ExprKind::Path(name) | ExprKind::Unparsed(name) => name,
        _ => Name::default(),
    };
    element.with_role("variable", [reference("VariableRef", name)])
}

fn list(value: &Expr) -> Xml {
    node("ListExpression").many("items", value.items())
}

/// Roles that hold expressions.
pub trait Operands: Sized {
    fn many<'x>(self, role: &'static str, values: impl IntoIterator<Item = &'x Expr>) -> Self;
    /// As a `ListExpression`, even of one item.
    fn listed(self, role: &'static str, value: &Expr) -> Self;
    fn steps(self, role: &'static str, steps: &[Step]) -> Self;

    fn one(self, role: &'static str, value: &Expr) -> Self {
        self.many(role, [value])
    }
}

impl Operands for Xml {
    fn many<'x>(self, role: &'static str, values: impl IntoIterator<Item = &'x Expr>) -> Self {
        self.with_role(role, values.into_iter().map(expr))
    }

    fn listed(self, role: &'static str, value: &Expr) -> Self {
        self.with_role(role, [list(value)])
    }

    fn steps(self, role: &'static str, steps: &[Step]) -> Self {
        let step = |step: &Step| match step {
            Step::Label(label) => named("Label", label.name),
            Step::Index(index) => expr(index),
        };
        self.with_role(role, steps.iter().map(step))
    }
}

fn with_instance(mut element: Xml, instance: Option<Name>) -> Xml {
    if let Some(instance) = instance {
        element.attributes.insert(0, ("name", instance.as_str().into()));
    }
    element
}

pub fn expr(value: &Expr) -> Xml {
    use ExprKind::*;
    let element = match &value.kind {
        Literal(literal) => node("ConstValue").with("value", literal.text.as_str()),
        Path(name) => node("IdExpression").with_role("path", [reference("ConstVarRef", *name)]),
        Hole | Error => node("IdExpression").with_role("path", [node("NullRef")]),
        Unparsed(text) => node("TextExpression").with("text", text.as_str()),
        Rate { .. } | Tail(_) | Cons { .. } => return node("TextExpression").with("text", stored(value)),
        Last(name) => node("Last").with_role("variable", [reference("ConstVarRef", *name)]),
        Signal(name) => node("Present").with_role("signal", [reference("SignalRef", *name)]),
        List(_) => list(value),
        Unary { op, operand } => node("UnaryOp").with("operator", op.text()).one("operand", operand),
        Infix { op, operands } => {
            node(if op.chains() { "NAryOp" } else { "BinaryOp" }).with("operator", op.text()).many("operands", operands)
        }
        Exclusive(flows) => node("SharpOp").many("flows", flows),
        Cast { operand, ty: target } => node("NumericCastOp")
            .with_role("type", [type_reference(target).unwrap_or_else(|| ty(target))])
            .one("flow", operand),
        If { condition, then, otherwise } => {
            node("IfThenElseOp").one("if", condition).listed("then", then).listed("else", otherwise)
        }
        Case { selector, arms } => {
            let arms = arms
                .iter()
                .map(|arm| node("Case").with_optional("pattern", pattern(&arm.pattern)).one("flow", &arm.value));
            node("CaseOp").one("switch", selector).with_role("cases", arms)
        }
        Pre(flow) => node("PreOp").listed("flow", flow),
        Init { first, rest } => node("InitOp").listed("value", first).listed("flow", rest),
        Fby { flow, delay, initial } => {
            node("FbyOp").many("flows", flow.items()).one("delay", delay).many("values", initial.items())
        }
        When { flow, clock: on } => node("WhenOp").listed("flow", flow).with_role("when", [clock(on)]),
        Merge { clock, branches } => node("MergeOp").one("clock", clock).with_role("flows", branches.iter().map(list)),
        Array(items) => node("DataArrayOp").many("data", items),
        Struct(fields) => {
            let fields = fields
                .iter()
                .map(|it| node("LabelledExpression").with("label", it.label.name.as_str()).one("flow", &it.value));
            node("DataStructOp").with_role("data", fields)
        }
        Repeat { value, size } => node("ScalarToVectorOp").listed("flow", value).one("size", size),
        Project { base, steps } => node("PrjOp").one("flow", base).steps("with", steps),
        DynamicProject { base, steps, fallback } => {
            node("PrjDynOp").one("array", base).steps("indexes", steps).one("default", fallback)
        }
        With { base, steps, value } => node("ChgIthOp").one("flow", base).steps("with", steps).one("value", value),
        Slice { base, from, to } => node("SliceOp").one("array", base).one("fromIndex", from).one("toIndex", to),
        Transpose { base, first, second } => {
            node("TransposeOp").one("array", base).many("dimensions", [&**first, &**second])
        }
        Call { callee, arguments } => calling("CallExpression", callee).many("callParameters", arguments),
    };
    with_instance(element, value.instance)
}

fn calling(kind: &'static str, inner: &Callee) -> Xml {
    node(kind).with_role("operator", [callee(inner)])
}

fn callee(it: &Callee) -> Xml {
    use CalleeKind::*;
    let call = |name: Name| node("OpCall").with_role("operator", [reference("OperatorRef", name)]);
    let element = match &it.kind {
        Operator { path, sizes } => call(path.text).many("instanceParameters", sizes),
        Unary(op) => call(format!("{}$", op.text()).into()),
        Infix(op) => call(format!("${}$", op.text()).into()),
        Missing => call(Name::default()),
        Make(path) => node("MakeOp").with_role("type", [reference("TypeRef", path.text)]),
        Flatten(path) => node("FlattenOp").with_role("type", [reference("TypeRef", path.text)]),
        Iterate(inner) => iteration(inner),
        ActivateOnClock { operator, clock: on } => calling("ActivateClockOp", operator).with_role("every", [clock(on)]),
        Activate { operator, condition, fallback, holds } => {
            let kind = if *holds { "ActivateOp" } else { "ActivateNoInitOp" };
            calling(kind, operator).one("every", condition).listed("default", fallback)
        }
        Restart { operator, condition } => calling("RestartOp", operator).one("every", condition),
    };
    with_instance(element, it.instance)
}

fn iteration(it: &Iteration) -> Xml {
    calling(if it.kind.is_partial() { "PartialIteratorOp" } else { "IteratorOp" }, &it.operator)
        .with("iterator", it.kind.text())
        .with_optional("accumulatorCount", it.accumulators.map(|count| count.to_string()))
        .one("size", &it.size)
        .many("if", &it.condition)
        .with_role("default", it.defaults.iter().map(list))
}
