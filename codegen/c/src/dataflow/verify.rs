//! The invariants of an ordered node, which debug builds check after each pass.

use syncline_check::typed::Type;

use super::{Content, Equation, Kind, MemoryId, Node, Op, Step, VarId};
use crate::arena::Arena;
use crate::value::{part_count, part_type};

/// Each variable is defined once, before its uses and in their sight, operands have the right types, and no memory
/// has two writers.
pub fn verify(node: &Node) -> Result<(), String> {
    let mut verifier = Verifier { node, visible: node.vars.table(None), written: node.memories.table(false) };
    node.inputs.iter().try_for_each(|&input| verifier.define(input))?;
    verifier.body(&node.body)?;
    node.outputs.iter().try_for_each(|&output| verifier.read(output))
}

struct Verifier<'a> {
    node: &'a Node,
    /// `None` before the definition, and false once its loop has ended.
    visible: Arena<VarId, Option<bool>>,
    written: Arena<MemoryId, bool>,
}

fn require(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

impl Verifier<'_> {
    fn define(&mut self, var: VarId) -> Result<(), String> {
        require(self.visible[var].replace(true).is_none(), || format!("{var:?} has two definitions"))
    }

    fn read(&self, var: VarId) -> Result<(), String> {
        require(self.visible[var] == Some(true), || format!("{var:?} is read where it is not defined"))
    }

    fn write(&mut self, memory: MemoryId) -> Result<(), String> {
        require(!std::mem::replace(&mut self.written[memory], true), || format!("{memory:?} has two writers"))
    }

    fn body(&mut self, body: &[Equation]) -> Result<(), String> {
        for equation in body {
            let mut vars: Vec<_> = self.node.clocks.conditions(equation.clock).take(1).map(|c| c.0.selector).collect();
            match &equation.kind {
                Kind::Loop(iteration) => {
                    vars.extend(iteration.outer_operands());
                    let mut inner: Vec<_> = iteration.carried.iter().map(|carried| carried.current).collect();
                    inner.push(iteration.index);
                    inner.iter().try_for_each(|&var| self.define(var))?;
                    self.body(&iteration.body)?;
                    iteration.inner_operands().try_for_each(|var| self.read(var))?;
                    iteration.body.iter().for_each(|equation| equation.for_each_result(|var| inner.push(var)));
                    inner.iter().for_each(|&var| self.visible[var] = Some(false));
                }
                _ => equation.for_each_use(&self.node.clocks, &mut |var| vars.push(var)),
            }
            vars.drain(..).try_for_each(|var| self.read(var))?;
            match &equation.kind {
                Kind::Define(var, op) => {
                    require(self.is_typed(self.node.vars[*var].ty, op), || format!("{var:?} = {op:?} is ill-typed"))?;
                }
                Kind::Update(memory, _) => self.write(*memory)?,
                Kind::Call(call) => call.instance.into_iter().try_for_each(|memory| self.write(memory))?,
                _ => {}
            }
            equation.for_each_result(|var| vars.push(var));
            vars.into_iter().try_for_each(|var| self.define(var))?;
        }
        Ok(())
    }

    fn is_typed(&self, ty: Type, op: &Op) -> bool {
        let type_of = |var: &VarId| self.node.vars[*var].ty;
        match op {
            Op::Copy(var) => type_of(var) == ty,
            Op::Read(memory) => {
                matches!(self.node.memories[*memory].content, Content::Delay { ty: held, .. } if held == ty)
            }
            Op::Binary(op, left, right) if op.compares() => type_of(left) == type_of(right) && ty == Type::BOOL,
            Op::Binary(_, left, _) => type_of(left) == ty,
            Op::Select(select) => {
                select.arms.iter().map(|arm| &arm.1).chain(&select.otherwise).all(|arm| type_of(arm) == ty)
                    && (select.otherwise.is_some() || select.arms.len() == select.choice.branches as usize)
            }
            Op::Project(base, Step::Part(at)) => *at < part_count(type_of(base)) && part_type(type_of(base), *at) == ty,
            Op::Project(base, Step::Slice(from)) => from + part_count(ty) <= part_count(type_of(base)),
            Op::Compose(parts) => (0..part_count(ty)).map(|at| part_type(ty, at)).eq(parts.iter().map(type_of)),
            Op::Concat(parts) => parts.iter().map(|part| part_count(type_of(part))).sum::<u32>() == part_count(ty),
            Op::With(with) => type_of(&with.base) == ty,
            _ => true,
        }
    }
}
