//! How types pass between an expression and its operands.
//!
//! A literal takes its type from where it stands, so folding away the wire of `_L1: uint8 = 200` could change the
//! type of what is computed, or leave it unknown. The rules here err towards keeping such a wire.

use crate::Name;
use crate::ast::{Callee, CalleeKind, Expr, ExprKind, InfixOp, LiteralValue, Type, UnaryOp};
use crate::graph::{self, Catalog, PinRole, Port, Signature};

pub(super) struct TypeFlow<'a> {
    pub catalog: &'a Catalog,
    pub package: Name,
    /// Size parameters are typed like literals.
    pub sizes: &'a [Name],
}

pub(super) struct Operands<'e> {
    pub groups: Vec<Group<'e>>,
    /// The expression has a type by itself, provided that the groups which bear on it have.
    pub typed: bool,
}

/// Operands of one type.
pub(super) struct Group<'e> {
    pub members: Vec<&'e mut Expr>,
    /// The expression itself says what that type is.
    pub imposed: bool,
    /// That type is known wherever the expression's is, and the other way round.
    pub is_result: bool,
    /// The expression's type follows from it, but not the other way round.
    pub decides_result: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    /// The expression fixes the operand's type.
    Fixed,
    /// The type of the result, or of its part of this number.
    Result(usize),
    /// A type that the result follows from, shared by the operands of this number.
    Source(usize),
    /// A type that the result does not tell, shared by the operands of this number.
    Free(usize),
}

impl TypeFlow<'_> {
    pub fn operands<'e>(&self, value: &'e mut Expr) -> Operands<'e> {
        let roles: Vec<_> = graph::operand_pins(value).iter().map(|pin| pin.role).collect();
        let (slots, typed) = match &value.kind {
            ExprKind::Literal(literal) => {
                let untyped = matches!(
                    literal.value(),
                    Some(LiteralValue::Integer { suffix: None, .. } | LiteralValue::Float { suffix: None, .. })
                );
                (Vec::new(), !untyped)
            }
            ExprKind::Path(name) => (Vec::new(), !self.sizes.contains(name)),
            ExprKind::Call { callee, .. } => self.call_slots(callee, &roles),
            _ => (roles.iter().enumerate().map(|(position, &role)| slot(value, position, role)).collect(), true),
        };
        let mut groups: Vec<Group> = Vec::new();
        let mut positions = rustc_hash::FxHashMap::default();
        for (pin, slot) in graph::operand_pins_mut(value).into_iter().zip(slots) {
            // A clock must stay a name.
            let is_clock = pin.role == PinRole::Clock;
            let Some(member) = pin.value().filter(|_| !is_clock) else { continue };
            let position = *positions.entry(slot).or_insert_with(|| {
                groups.push(Group {
                    members: Vec::new(),
                    imposed: slot == Slot::Fixed,
                    is_result: matches!(slot, Slot::Result(_)),
                    decides_result: matches!(slot, Slot::Source(_)),
                });
                groups.len() - 1
            });
            groups[position].members.push(member);
        }
        Operands { groups, typed }
    }

    fn call_slots(&self, callee: &Callee, roles: &[PinRole]) -> (Vec<Slot>, bool) {
        let is_plain = callee.inner().is_none();
        let signature = match &callee.innermost().kind {
            CalleeKind::Operator { path, .. } => self.catalog.signature(self.package, path.text),
            _ => None,
        };
        let is_monomorphic = match &callee.innermost().kind {
            CalleeKind::Make(_) | CalleeKind::Flatten(_) => true,
            _ => signature
                .is_some_and(|it| type_variables(&it.inputs).is_empty() && type_variables(&it.outputs).is_empty()),
        };
        let ports = signature.filter(|_| is_plain).map_or(&[][..], |signature| &signature.inputs);
        let arguments = roles.iter().filter(|role| matches!(role, PinRole::Argument(_))).count();
        let slot = |(position, role): (usize, &PinRole)| match *role {
            _ if is_monomorphic => Slot::Fixed,
            PinRole::Condition => Slot::Fixed,
            PinRole::Argument(argument) if ports.len() == arguments => match &ports[argument].ty {
                Some(_) if type_variables(&ports[argument..=argument]).is_empty() => Slot::Fixed,
                ty => Slot::Source(ports.iter().position(|port| port.ty == *ty).unwrap_or(argument)),
            },
            _ => Slot::Source(position),
        };
        (roles.iter().enumerate().map(slot).collect(), signature.is_none_or(outputs_follow_from_inputs))
    }
}

/// The slot of the operand at `position` of anything but a call.
fn slot(value: &Expr, position: usize, role: PinRole) -> Slot {
    use ExprKind::*;
    use InfixOp::*;
    match &value.kind {
        Unary { op: UnaryOp::Not, .. } | Infix { op: And | Or | Xor, .. } | Exclusive(_) => Slot::Fixed,
        Unary { op: UnaryOp::ToInt | UnaryOp::ToReal, .. } | Cast { .. } => Slot::Free(0),
        Infix { op: Equal | NotEqual | Less | LessEqual | Greater | GreaterEqual, .. } => Slot::Free(0),
        Infix { op: Times, .. } => Slot::Free(position),
        Infix { op: ShiftLeft | ShiftRight, .. } if position > 0 => Slot::Free(position),
        If { .. } if role == PinRole::Condition => Slot::Fixed,
        _ if matches!(role, PinRole::Condition | PinRole::Clock | PinRole::Step | PinRole::Delay) => {
            Slot::Free(position)
        }
        Project { .. } | Slice { .. } | Transpose { .. } => Slot::Source(0),
        // The base is kept typed, and gives the type of the other operand.
        DynamicProject { .. } | With { .. } if position == 0 => Slot::Source(0),
        DynamicProject { .. } | With { .. } => Slot::Fixed,
        Struct(_) | List(_) => Slot::Result(position),
        If { then: flow, .. }
        | Pre(flow)
        | Init { rest: flow, .. }
        | Fby { flow, .. }
        | When { flow, .. }
        | Repeat { value: flow, .. }
            if flow.items().len() > 1 =>
        {
            Slot::Result(position)
        }
        Merge { branches, .. } if branches.iter().any(|branch| branch.items().len() > 1) => Slot::Result(position),
        _ => Slot::Result(0),
    }
}

fn type_variables(ports: &[Port]) -> Vec<Name> {
    ports.iter().filter_map(|port| port.ty.as_ref()).flat_map(Type::variables).collect()
}

fn outputs_follow_from_inputs(signature: &Signature) -> bool {
    let given = type_variables(&signature.inputs);
    type_variables(&signature.outputs).iter().all(|name| given.contains(name))
}
