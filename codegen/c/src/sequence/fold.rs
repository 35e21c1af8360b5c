//! Decides which variables are stored. The others are folded into the expression that uses them.

use syncline_check::typed::Type;

use crate::arena::{Arena, Id};
use crate::dataflow::{ClockId, Clocks, Equation, Kind, Label, Node, Op, Step, SwitchId, VarId};
use crate::value::is_aggregate;

/// How deep an expression may be. C99 promises 63 levels of parentheses, and readers like fewer.
const MAX_HEIGHT: u32 = 10;

pub struct Folding<'a> {
    /// The equation of each variable that an [`Op`] defines.
    definitions: Arena<VarId, Option<&'a Equation>>,
    pub is_stored: Arena<VarId, bool>,
    /// Whether a switch becomes a statement. If not, its one selection is a conditional expression.
    pub is_statement: Vec<bool>,
}

impl<'a> Folding<'a> {
    pub fn definition(&self, var: VarId) -> Option<(&'a Equation, &'a Op)> {
        match self.definitions[var]? {
            equation @ Equation { kind: Kind::Define(_, op), .. } => Some((equation, op)),
            _ => None,
        }
    }
}

pub fn fold<'a>(node: &'a Node, clocks: &mut Clocks) -> Folding<'a> {
    let mut folder = Folder {
        node,
        clocks,
        folding: Folding {
            definitions: node.vars.table(None),
            is_stored: node.vars.table(false),
            is_statement: Vec::new(),
        },
        uses: node.vars.table(Uses::default()),
        switches: Vec::new(),
        selections: Vec::new(),
        pending: Vec::new(),
    };
    folder.body(&node.body, 0);
    node.outputs.iter().for_each(|&output| folder.read(output, 0));
    folder.decide();
    folder.folding
}

#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// The most loops around any use, and those around the definition.
    deepest: u32,
    depth: u32,
    height: u32,
    /// It would be computed again for each element, or for each use of a path.
    is_repeated: bool,
    /// An array or a structure that may be updated in place.
    is_consumed: bool,
}

enum Pending {
    Stored(VarId),
    Statement(SwitchId),
}

struct Folder<'a, 'c> {
    node: &'a Node,
    clocks: &'c mut Clocks,
    folding: Folding<'a>,
    uses: Arena<VarId, Uses>,
    switches: Vec<bool>,
    /// By switch.
    selections: Vec<Vec<VarId>>,
    pending: Vec<Pending>,
}

impl<'a> Folder<'a, '_> {
    fn read(&mut self, var: VarId, depth: u32) {
        self.uses[var].count += 1;
        self.uses[var].deepest = self.uses[var].deepest.max(depth);
    }

    /// A selector has one use for each switch, however many equations and selections that has.
    fn read_selectors(&mut self, clock: ClockId, depth: u32) {
        let uses = &mut self.uses;
        self.clocks.visit_new_switches(clock, &mut self.switches, |_, choice| uses[choice.selector].count += 1);
        if depth > 0 {
            let deepen = |selector: VarId| uses[selector].deepest = uses[selector].deepest.max(depth);
            self.clocks.conditions(clock).map(|(choice, _)| choice.selector).for_each(deepen);
        }
    }

    /// The variable that a path starts from.
    fn root(&self, mut var: VarId) -> VarId {
        while let Some((_, &Op::Project(base, _))) = self.folding.definition(var) {
            var = base;
        }
        var
    }

    fn consume(&mut self, var: VarId) {
        let root = self.root(var);
        self.uses[root].is_consumed |= is_aggregate(self.node.vars[var].ty);
    }

    fn body(&mut self, body: &'a [Equation], depth: u32) {
        for equation in body {
            self.read_selectors(equation.clock, depth);
            match &equation.kind {
                Kind::Define(var, op) => {
                    self.define(*var, equation, op, depth);
                    continue;
                }
                Kind::Loop(iteration) => {
                    self.body(&iteration.body, depth + 1);
                    iteration.inner_operands().for_each(|var| self.read(var, depth + 1));
                    iteration.outer_operands().for_each(|var| self.read(var, depth));
                    iteration.carried.iter().for_each(|carried| self.consume(carried.initial));
                    for default in iteration.collected.iter().filter_map(|collected| collected.default) {
                        self.uses[default].is_repeated = true;
                    }
                }
                _ => equation.for_each_use(&Clocks::default(), &mut |var| self.read(var, depth)),
            }
            self.pending.extend(self.clocks.split(equation.clock).map(|(switch, _)| Pending::Statement(switch)));
        }
    }

    fn define(&mut self, var: VarId, equation: &'a Equation, op: &'a Op, depth: u32) {
        self.folding.definitions[var] = Some(equation);
        self.uses[var].depth = depth;
        match op {
            Op::Select(select) => {
                let switch = self.clocks.switch(equation.clock, &select.choice);
                let inside = self.clocks.branch(switch, 0);
                self.read_selectors(inside, depth);
                select.arms.iter().map(|arm| arm.1).chain(select.otherwise).for_each(|arm| self.read(arm, depth));
                self.selections.resize_with(self.clocks.switch_count(), Vec::new);
                self.selections[switch.index()].push(var);
                let is_test = self.node.vars[select.choice.selector].ty == Type::BOOL && select.otherwise.is_none();
                if !is_test || is_aggregate(self.node.vars[var].ty) || self.selections[switch.index()].len() > 1 {
                    self.pending.push(Pending::Statement(switch));
                }
                return;
            }
            &Op::Project(_, Step::Index(repeated)) | &Op::Repeat(repeated) => self.uses[repeated].is_repeated = true,
            Op::With(with) => self.consume(with.base),
            Op::Read(_) => self.consume(var),
            _ => {}
        }
        op.for_each_operand(|operand| self.read(*operand, depth));
    }

    fn must_store(&self, var: VarId, op: &Op) -> bool {
        let (uses, info) = (self.uses[var], self.node.vars[var]);
        match op {
            // Reading a scalar at once leaves the rest free to be updated in place.
            Op::Project(..) => !is_aggregate(info.ty) && self.uses[self.root(var)].is_consumed,
            // It is left of a selection that was decided too late to fold constants, whose comparison C would warn of.
            Op::Copy(_) => !is_aggregate(info.ty),
            _ if op.is_path() => false,
            _ => {
                is_aggregate(info.ty)
                    || matches!(info.label, Label::Declared(_))
                    || uses.count > 1
                    || uses.deepest > uses.depth
                    || uses.is_repeated
                    || uses.height > MAX_HEIGHT
            }
        }
    }

    fn decide(&mut self) {
        crate::dataflow::walk(&self.node.body, &mut |equation| {
            let Kind::Define(var, op) = &equation.kind else { return };
            let mut height = 0;
            op.for_each_operand(|operand| height = height.max(self.uses[*operand].height));
            self.uses[*var].height = if op.is_path() { 0 } else { height + 1 };
            if self.must_store(*var, op) {
                self.uses[*var].height = 0;
                self.pending.push(Pending::Stored(*var));
            }
        });
        self.folding.is_statement = vec![false; self.clocks.switch_count()];
        self.selections.resize_with(self.clocks.switch_count(), Vec::new);
        while let Some(pending) = self.pending.pop() {
            let clock = match pending {
                Pending::Stored(var) => match self.folding.definitions[var] {
                    Some(equation) if !std::mem::replace(&mut self.folding.is_stored[var], true) => equation.clock,
                    _ => continue,
                },
                Pending::Statement(switch)
                    if std::mem::replace(&mut self.folding.is_statement[switch.index()], true) =>
                {
                    continue;
                }
                Pending::Statement(switch) => {
                    let selector = self.clocks.choice(switch).selector;
                    self.pending.extend(
                        self.selections[switch.index()].iter().chain([&selector]).map(|&var| Pending::Stored(var)),
                    );
                    self.clocks.clock_of(switch)
                }
            };
            self.pending.extend(self.clocks.split(clock).map(|(switch, _)| Pending::Statement(switch)));
        }
    }
}
