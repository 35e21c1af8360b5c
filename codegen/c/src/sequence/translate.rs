//! Turns the equations of a node into tasks, each a few statements on one clock.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};
use syncline_check::typed::{Operator, Type};
use syncline_model::Place;

use super::dependencies::Tasks;
use super::fold::{Folding, fold};
use super::state::State;
use super::{check, schedule};
use crate::arena::{Arena, BodyMap, Id};
use crate::callees::Summary;
use crate::dataflow::{self, ClockId, Clocks, DomainId, Equation, Label, Node, Op, Select, VarId, With};
use crate::imperative::{
    Block, Call, Expr, Function, Kind, Loop, Path, Places, Reset, Slot, SlotId, Statement, Step, Storage, Switch,
};
use crate::value::{is_aggregate, part_count, part_type};

/// How a function hands its outputs back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// They stay in the context, where they may serve as memories.
    Root,
    /// Its one scalar is its value.
    Returning,
    ByAddress,
}

impl Role {
    pub fn of(operator: &Operator, is_root: bool) -> Self {
        match operator.outputs[..] {
            _ if is_root => Self::Root,
            [output] if !is_aggregate(operator[output].ty) => Self::Returning,
            _ => Self::ByAddress,
        }
    }
}

/// Callers were compiled against `promised`, so the function takes the inputs and the state that it tells of, even
/// those that the node has since ceased to need. Fails, with what is wrong, if the schedule does not pass its check.
pub fn translate(
    operator: &Operator,
    mut node: Node,
    promised: &Summary,
    role: Role,
    optimise: bool,
) -> Result<Function, String> {
    let mut clocks = std::mem::take(&mut node.clocks);
    let mut function = Function::new();
    let mut translator = Translator {
        node: &node,
        folding: fold(&node, &mut clocks),
        clocks,
        state: State::new(&node, &mut function, optimise),
        function,
        optimise,
        slots: node.vars.table(None),
        carried: FxHashSet::default(),
        places: Places::new(),
        depth: 0,
    };
    for ((&var, &port), is_passed) in node.inputs.iter().zip(&operator.inputs).zip(&promised.reads_input) {
        let slot = translator.new_slot(node.vars[var].ty, Label::Declared(operator[port].name), Storage::Input);
        translator.slots[var] = Some(slot);
        translator.function.inputs.push(is_passed.then_some(slot));
    }
    let mut tasks = translator.tasks(&node.body, Vec::new());
    translator.outputs(operator, role, &mut tasks);
    let mut step = translator.schedule(tasks);
    let Translator { mut function, state, carried, .. } = translator;
    if role == Role::Returning {
        step.push(Kind::Return(Expr::Read(function.path(function.outputs[0]))).into());
    }
    function.step = step;
    function.reset = state.reset(DomainId::ROOT, 0, &mut function);
    function.state = state.layout(&mut function);
    if promised.has_state && role != Role::Root && function.state.is_empty() {
        let storage = Storage::Memory { instance_of: None, indexes: Default::default(), is_overlaid: false };
        let filler = function.slots.add(Slot { ty: Type::BOOL, label: Label::Hint("unused".into()), storage });
        function.state.memories.push(filler);
    }
    check::check(&function, &carried)?;
    Ok(function)
}

struct Translator<'a> {
    node: &'a Node,
    clocks: Clocks,
    folding: Folding<'a>,
    state: State<'a>,
    function: Function,
    optimise: bool,
    slots: Arena<VarId, Option<SlotId>>,
    carried: FxHashSet<SlotId>,
    /// Those of the operations that are folded into the next statement.
    places: Places,
    /// How many loops are open.
    depth: usize,
}

impl Translator<'_> {
    fn new_slot(&mut self, ty: Type, label: Label, storage: Storage) -> SlotId {
        self.function.slots.add(Slot { ty, label, storage })
    }

    fn local(&mut self, var: VarId) -> Path {
        let dataflow::Var { ty, label } = self.node.vars[var];
        let slot = self.slots[var].unwrap_or_else(|| self.new_slot(ty, label, Storage::Local));
        self.slots[var] = Some(slot);
        Path::whole(slot, ty)
    }

    fn statement(&mut self, kind: Kind, place: Place) -> Statement {
        let mut places = std::mem::take(&mut self.places);
        places.retain(|other| *other != place);
        places.insert(0, place);
        Statement { kind, places }
    }

    fn assign(&mut self, target: Path, var: VarId, place: Place) -> Statement {
        let kind = Kind::Assign(target, self.expr(var));
        self.statement(kind, place)
    }

    fn expr(&mut self, var: VarId) -> Expr {
        let is_folded = !self.folding.is_stored[var] && self.slots[var].is_none();
        match is_folded.then(|| self.folding.definition(var)).flatten() {
            Some((equation, op)) => {
                // A line of text is near enough to all that it holds, but each block must find its statement.
                if equation.place.element().is_some()
                    && !matches!(op, Op::Const(_))
                    && !self.places.contains(&equation.place)
                {
                    self.places.push(equation.place);
                }
                self.operation(var, op)
            }
            None => Expr::Read(self.local(var)),
        }
    }

    fn step(&mut self, step: dataflow::Step) -> Step {
        match step {
            dataflow::Step::Part(position) => Step::Part(position),
            dataflow::Step::Index(index) => Step::Index(Box::new(self.expr(index)), 0),
            dataflow::Step::Slice(from) => Step::Slice(from),
        }
    }

    fn operation(&mut self, var: VarId, op: &Op) -> Expr {
        let ty = self.node.vars[var].ty;
        match op {
            Op::Const(literal) => {
                let value = Expr::constant(&mut self.function.slots, literal, ty);
                self.slots[var] = value.as_path().map(|table| table.slot);
                value
            }
            &Op::Global(global) => Expr::Read(Path::whole(self.new_slot(ty, Label::None, Storage::Global(global)), ty)),
            &Op::Copy(source) => self.expr(source),
            &Op::Read(memory) => match self.state.slots[memory] {
                Some(slot) => Expr::Read(Path::whole(slot, ty)),
                None => Expr::constant(&mut self.function.slots, &crate::value::zero(ty).into(), ty),
            },
            &Op::Unary(op, operand) => Expr::Unary(op, ty, Box::new(self.expr(operand))),
            &Op::Binary(op, left, right) => Expr::Binary(op, Box::new([self.expr(left), self.expr(right)])),
            Op::Math(name, arguments) => {
                Expr::Math(*name, arguments.iter().map(|&argument| self.expr(argument)).collect())
            }
            Op::Select(select) => Expr::Conditional(Box::new(
                [select.choice.selector, select.arms[1].1, select.arms[0].1].map(|part| self.expr(part)),
            )),
            &Op::Project(base, step) => match self.expr(base) {
                Expr::Read(base) => Expr::Read(base.then(self.step(step), ty)),
                _ => unreachable!("an aggregate has a path"),
            },
            Op::Compose(_) | Op::Repeat(_) | Op::Concat(_) | Op::With(_) => unreachable!("an aggregate is stored"),
        }
    }

    /// `carried` holds the slot of each accumulator of the loop whose body this is, with its next value.
    fn tasks(&mut self, body: &[Equation], carried: Vec<(SlotId, VarId)>) -> Tasks {
        let mut tasks = Tasks::new(self.depth == 0, body.len());
        let mut updates: Vec<_> =
            carried.into_iter().map(|(slot, next)| (slot, next, ClockId::BASE, Place::Nowhere)).collect();
        for &Equation { clock, ref kind, place } in body {
            match kind {
                dataflow::Kind::Define(var, op) if self.folding.is_stored[*var] => {
                    self.define(*var, op, clock, place, &mut tasks)
                }
                dataflow::Kind::Define(..) => {}
                dataflow::Kind::Call(call) => {
                    let arguments = call.arguments.iter().flatten().map(|&argument| self.expr(argument)).collect();
                    let results: Vec<Path> = call.results.iter().map(|&result| self.local(result)).collect();
                    let slots: Vec<SlotId> = results.iter().map(|result| result.slot).collect();
                    let instance =
                        call.instance.and_then(|memory| self.state.slots[memory]).map(|slot| self.function.path(slot));
                    let kind = Kind::Call(Box::new(Call { callee: call.callee, instance, arguments, results }));
                    let task = tasks.add(clock, [self.statement(kind, place)]);
                    slots.into_iter().for_each(|slot| tasks.define(slot, task));
                }
                dataflow::Kind::Loop(iteration) => self.iteration(iteration, clock, place, &mut tasks),
                &dataflow::Kind::Update(memory, next) => {
                    updates.extend(self.state.slots[memory].map(|slot| (slot, next, clock, place)))
                }
                &dataflow::Kind::Reset { domain, late } => {
                    let mut body = self.state.reset(domain, self.depth, &mut self.function);
                    body.iter_mut().for_each(|statement| statement.places.push(place));
                    let reset = Kind::Reset(Box::new(Reset { is_late: late.is_some(), body }));
                    let task = tasks.add(clock, [reset.into()]);
                    tasks.resets.push((task, domain, late));
                }
                &dataflow::Kind::Assert { kind, name, condition } => {
                    let kind = Kind::Assert { kind, name, condition: self.expr(condition) };
                    tasks.add(clock, [self.statement(kind, place)]);
                }
            }
        }
        let mut updated = BodyMap::new(tasks.is_outermost);
        updates.iter().for_each(|update| updated.insert(update.0, ()));
        for (slot, next, clock, place) in updates {
            self.update(slot, next, (clock, place), &updated, &mut tasks);
        }
        tasks
    }

    /// An update comes after all that read the old value. So that updates never wait for each other, one that reads
    /// another of the `updated` slots goes through a temporary.
    fn update(
        &mut self,
        slot: SlotId,
        next: VarId,
        (clock, place): (ClockId, Place),
        updated: &BodyMap<SlotId, ()>,
        tasks: &mut Tasks,
    ) {
        let (target, mut value) = (self.function.path(slot), self.expr(next));
        let mut is_direct = true;
        value.visit(&mut |path, _| {
            is_direct &=
                path.slot != slot && updated.get(path.slot).is_none() || path.slot == slot && !is_aggregate(target.ty)
        });
        if !is_direct {
            let temporary = Path::whole(self.new_slot(target.ty, Label::None, Storage::Local), target.ty);
            let kind = Kind::Assign(temporary.clone(), std::mem::replace(&mut value, Expr::Read(temporary.clone())));
            let task = tasks.add(clock, [self.statement(kind, place)]);
            tasks.define(temporary.slot, task);
        }
        let mut makers = if self.optimise && is_aggregate(target.ty) { vec![next] } else { Vec::new() };
        let mut seen = FxHashSet::default();
        while let Some(var) = makers.pop() {
            if let Some(task) = self.slots[var].and_then(|made| tasks.definer(made)).filter(|_| seen.insert(var)) {
                match self.folding.definition(var) {
                    Some((_, Op::Select(select))) => makers.extend(select.arms.iter().map(|arm| arm.1)),
                    _ => tasks.consumers.push((task, target.clone())),
                }
            }
        }
        let task = tasks.add(clock, [self.statement(Kind::Assign(target, value), place)]);
        tasks.updaters.insert(slot, task);
    }

    fn define(&mut self, var: VarId, op: &Op, clock: ClockId, place: Place, tasks: &mut Tasks) {
        let mut consumed = None;
        let statements: SmallVec<[Statement; 1]> = match op {
            Op::Select(select) if self.folding.is_statement[self.clocks.switch(clock, &select.choice).index()] => {
                return self.select(var, select, clock, place, tasks);
            }
            Op::Compose(parts) => {
                let whole = self.local(var);
                (0..).zip(parts).map(|(position, &part)| self.assign(whole.part(position), part, place)).collect()
            }
            Op::Concat(parts) => {
                let (whole, mut start) = (self.local(var), 0);
                let copies = parts.iter().map(|&part| {
                    let ty = self.node.vars[part].ty;
                    start += part_count(ty);
                    self.assign(whole.clone().then(Step::Slice(start - part_count(ty)), ty), part, place)
                });
                copies.collect()
            }
            &Op::Repeat(element) => {
                let kind = Kind::Fill { target: self.local(var), value: self.expr(element), from: None };
                smallvec![self.statement(kind, place)]
            }
            Op::With(with) => {
                let statements = self.with(var, with, place);
                consumed = statements[0].as_copy().map(|(_, base)| base.clone());
                statements.into()
            }
            _ => {
                let value = self.operation(var, op);
                let kind = Kind::Assign(self.local(var), value);
                smallvec![self.statement(kind, place)]
            }
        };
        let task = tasks.add(clock, statements);
        tasks.define(self.local(var).slot, task);
        tasks.consumers.extend(consumed.map(|base| (task, base)));
    }

    fn with(&mut self, var: VarId, with: &With, place: Place) -> Block {
        let whole = self.local(var);
        let copy = self.assign(whole.clone(), with.base, place);
        let part = with.steps.iter().fold(whole, |path, &step| {
            let ty = step.part_type(path.ty);
            path.then(self.step(step), ty)
        });
        let mut change = self.assign(part, with.value, place);
        if let Some(guard) = with.guard {
            let switch =
                Switch { selector: self.expr(guard), labels: None, branch_count: 2, branches: vec![(1, vec![change])] };
            change = self.statement(Kind::Switch(Box::new(switch)), place);
        }
        vec![copy, change]
    }

    fn select(&mut self, var: VarId, select: &Select, clock: ClockId, place: Place, tasks: &mut Tasks) {
        let target = self.local(var);
        let first = select.otherwise.map(|otherwise| tasks.add(clock, [self.assign(target.clone(), otherwise, place)]));
        let switch = self.clocks.switch(clock, &select.choice);
        let joined = tasks.add(clock, []);
        for &(branch, arm) in &select.arms {
            let task = tasks.add(self.clocks.branch(switch, branch), [self.assign(target.clone(), arm, place)]);
            tasks.edges.extend(first.map(|first| (first, task)).into_iter().chain([(task, joined)]));
        }
        tasks.define(target.slot, joined);
    }

    fn iteration(&mut self, iteration: &dataflow::Loop, clock: ClockId, place: Place, tasks: &mut Tasks) {
        let index = self.function.path(self.state.indexes[&iteration.index]);
        self.slots[iteration.index] = Some(index.slot);
        let (mut before, mut after, mut results, mut carried) = (Block::new(), Block::new(), Vec::new(), Vec::new());
        for each in &iteration.carried {
            let accumulator = self.local(each.current);
            let slot = &mut self.function.slots[accumulator.slot];
            slot.label = self.node.vars[each.result].label.or(slot.label);
            self.slots[each.result] = Some(accumulator.slot);
            self.carried.insert(accumulator.slot);
            results.push(accumulator.slot);
            carried.push((accumulator.slot, each.next));
            before.push(self.assign(accumulator, each.initial, place));
        }
        let consumed: Vec<Path> = before.iter().filter_map(|copy| Some(copy.as_copy()?.1.clone())).collect();
        let proceed = iteration.iterations.map(|_| self.function.path(results[0]));

        self.depth += 1;
        let mut inner = self.tasks(&iteration.body, carried);
        let memories = iteration.body.iter().filter_map(|equation| match equation.kind {
            dataflow::Kind::Update(memory, _) => self.state.slots[memory],
            _ => None,
        });
        let mut cells: Vec<SlotId> = memories.collect();
        cells.sort_unstable();
        for each in &iteration.collected {
            let array = self.local(each.result);
            results.push(array.slot);
            before.push(Kind::Discard(array.clone()).into());
            inner.add(ClockId::BASE, self.collect(&array, &index, each.element, place, &mut cells));
            if let Some(default) = each.default {
                let kind = Kind::Fill {
                    target: array,
                    value: self.expr(default),
                    from: Some(Box::new(Expr::Read(index.clone()))),
                };
                after.push(self.statement(kind, place));
            }
        }
        let body = self.schedule(inner);
        self.depth -= 1;

        if let Some(iterations) = iteration.iterations {
            let count = self.local(iterations);
            results.push(count.slot);
            after.push(self.statement(Kind::Assign(count, Expr::Read(index.clone())), place));
        }
        let kind = Kind::Loop(Box::new(Loop { index: index.slot, count: iteration.count, proceed, body, cells }));
        before.push(self.statement(kind, place));
        before.append(&mut after);
        let task = tasks.add(clock, before);
        results.into_iter().for_each(|slot| tasks.define(slot, task));
        tasks.consumers.extend(consumed.into_iter().filter(|path| is_aggregate(path.ty)).map(|path| (task, path)));
    }

    /// An array or a structure goes through a slot that stands for its cell, so that it can be built there.
    fn collect(&mut self, array: &Path, index: &Path, element: VarId, place: Place, cells: &mut Vec<SlotId>) -> Block {
        let ty = part_type(array.ty, 0);
        let cell = array.clone().then(Step::Index(Box::new(Expr::Read(index.clone())), 0), ty);
        if !is_aggregate(ty) {
            return vec![self.assign(cell, element, place)];
        }
        let alias = Path::whole(self.new_slot(ty, Label::None, Storage::Element(Box::new(cell.clone()))), ty);
        cells.push(alias.slot);
        vec![self.assign(alias.clone(), element, place), Kind::Assign(cell, Expr::Read(alias)).into()]
    }

    fn outputs(&mut self, operator: &Operator, role: Role, tasks: &mut Tasks) {
        let mut remembered = FxHashMap::default();
        for equation in self.node.body.iter().filter(|_| role == Role::Root && self.optimise) {
            if let dataflow::Kind::Update(memory, next) = equation.kind
                && equation.clock == ClockId::BASE
                && self.node.memories[memory].domain == DomainId::ROOT
            {
                remembered.extend(self.state.slots[memory].map(|slot| (next, slot)));
            }
        }
        for (&var, &port) in self.node.outputs.iter().zip(&operator.outputs) {
            let port = &operator[port];
            let slot = remembered.remove(&var).unwrap_or_else(|| {
                let storage = if role == Role::Returning { Storage::Local } else { Storage::Output };
                let slot = self.new_slot(port.ty, Label::Hint(port.name), storage);
                let place = self.folding.definition(var).map_or(port.place, |(equation, _)| equation.place);
                tasks.add(ClockId::BASE, [self.assign(Path::whole(slot, port.ty), var, place)]);
                slot
            });
            self.function.outputs.push(slot);
        }
    }

    fn schedule(&mut self, mut tasks: Tasks) -> Block {
        let mut selectors = BodyMap::new(tasks.is_outermost);
        for (switch, gate) in tasks.add_gates(&self.clocks) {
            let var = self.clocks.choice(switch).selector;
            let mut selector = self.local(var);
            // An accumulator may have its next value by the time that the switch is reached.
            if tasks.updaters.get(selector.slot).is_some() {
                let copy = Path::whole(self.new_slot(selector.ty, Label::None, Storage::Local), selector.ty);
                let original = Expr::Read(std::mem::replace(&mut selector, copy.clone()));
                tasks.tasks[gate as usize].statements.push(Kind::Assign(copy, original).into());
            }
            tasks.edges.extend(tasks.definer(selector.slot).map(|definer| (definer, gate)));
            let place = self.folding.definition(var).map_or(Place::Nowhere, |(equation, _)| equation.place);
            selectors.insert(switch, (selector, place));
        }
        tasks.add_data_edges();
        tasks.add_reset_edges(self.node, &self.clocks, &self.state.domain_of);
        let wishes = if self.optimise { tasks.wishes(&self.clocks, &self.function.slots) } else { Vec::new() };
        schedule::schedule(tasks, &wishes, &self.clocks, &selectors)
    }
}
