//! Turns the equations of one scope into blocks and wires.
//!
//! ```text
//! y = 0 -> pre y + x;        ┌────────────────────────┐
//!                            └─[pre]──┐               │
//!                              x ────[+]──[->]────────┴── y
//!                                           0
//! ```

use petgraph::stable_graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::draw_control::{Drawer, Style};
use super::fold::mentions;
use crate::ast::{self, Expr, ExprKind, Target};
use crate::graph::{self, Block, BlockKind, Equation, Meaning, Output, PinRole, Wire};
use crate::{Name, Origin};

/// A constant expression of at most this many nodes stays as text at its pin.
const MAX_NODES_AT_PIN: usize = 4;
/// A variable is joined to its readers by wires, not by name, if it has at most this many of them...
const MAX_WIRED_READERS: usize = 3;
/// ...and its scope has at most this many statements. In a larger one, names keep the drawing in small parts.
const MAX_WIRED_STATEMENTS: usize = 16;

/// What feeds a pin.
#[derive(Clone, Copy)]
enum Feed {
    Output(NodeIndex, u16),
    /// A variable, whose definition may not have been drawn yet.
    Variable(Name, Origin),
}

pub(super) struct ScopeDrawing<'d, 'a> {
    pub drawer: &'d mut Drawer<'a>,
    style: Style,
    scope: graph::Scope,
    locals: Vec<Option<ast::Variable>>,
    /// The locals that are wires by their names, such as `_L7`, each with its position in `locals`.
    wire_locals: FxHashMap<Name, usize>,
    /// The output pin that carries each variable defined here.
    carriers: FxHashMap<Name, (NodeIndex, u16)>,
    feeds: Vec<(Feed, NodeIndex, u16)>,
    is_small: bool,
}

impl<'d, 'a> ScopeDrawing<'d, 'a> {
    pub fn new(drawer: &'d mut Drawer<'a>, locals: Vec<ast::Variable>, statements: usize, style: Style) -> Self {
        let wires = locals.iter().enumerate().filter(|(_, local)| is_wire(local));
        let wire_locals: FxHashMap<_, _> = wires.map(|(position, local)| (local.name.name, position)).collect();
        // Text that was printed from a diagram already says which flows are wires and which go by name.
        let is_small = wire_locals.is_empty() && statements <= MAX_WIRED_STATEMENTS;
        Self {
            drawer,
            style,
            scope: graph::Scope::default(),
            locals: locals.into_iter().map(Some).collect(),
            wire_locals,
            carriers: FxHashMap::default(),
            feeds: Vec::new(),
            is_small,
        }
    }

    pub fn add_block(&mut self, kind: BlockKind, origin: Origin, notes: ast::Notes) -> NodeIndex {
        self.scope.graph.add_node(Block { tag: self.drawer.tag(origin), kind, notes })
    }

    fn add_equation(&mut self, value: Expr, outputs: Vec<Output>, as_text: bool, origin: Origin) -> NodeIndex {
        self.add_block(BlockKind::Equation(Equation { value, outputs, as_text }), origin, Vec::new())
    }

    pub fn emission(&mut self, signals: &[ast::Ident], condition: Option<Expr>, origin: Origin, notes: ast::Notes) {
        let (condition, feeds) = match condition {
            Some(value) if self.style == Style::Blocks && self.width(&value) == Some(1) => {
                (Some(Expr::hole()), self.draw(value, 1))
            }
            condition => (condition, Vec::new()),
        };
        let signals = signals.iter().map(|signal| signal.name).collect();
        let block = self.add_block(BlockKind::Emission { signals, condition }, origin, notes);
        self.feeds.extend(feeds.into_iter().map(|feed| (feed, block, 0)));
    }

    pub fn equation(&mut self, targets: Vec<Target>, value: Expr, origin: Origin, notes: ast::Notes) {
        // A clock that a call gives together with flows on it must be named in that very equation.
        let is_single = |target: &Target| match target {
            Target::Variable(target) => self
                .drawer
                .variable(target.name)
                .is_none_or(|flow| flow.width == 1 && (!flow.is_clock || targets.len() == 1)),
            Target::Discard(_) => true,
        };
        let fits = targets.iter().all(is_single) && self.width(&value).is_none_or(|width| width == targets.len());
        let first_new = self.scope.graph.node_count();
        if self.style == Style::Blocks && fits && !value.is_hole() {
            for (target, feed) in targets.iter().zip(self.draw(value, targets.len())) {
                self.define(target, feed, origin);
            }
        } else {
            self.add_equation(value, targets.iter().map(Output::from).collect(), true, origin);
        }
        match self.scope.graph.node_count().checked_sub(1).filter(|&last| last >= first_new) {
            Some(last) => self.scope.graph[NodeIndex::new(last)].notes = notes,
            None => self.scope.notes.extend(notes),
        }
    }

    fn define(&mut self, target: &Target, feed: Feed, origin: Origin) {
        let output = match target {
            Target::Discard(_) => Output::Discard,
            Target::Variable(target) => {
                let wire = self.wire_locals.get(&target.name).and_then(|&position| self.locals[position].take());
                if let Some(variable) = wire {
                    return self.define_wire(variable, feed, origin);
                }
                if let Feed::Output(block, pin) = feed
                    && self.is_small
                    && self.scope.graph[block].equation().is_some_and(|it| it.role() == graph::EquationRole::Operation)
                {
                    self.carriers.insert(target.name, (block, pin));
                }
                Output::Variable(target.name)
            }
        };
        let block = self.add_equation(Expr::hole(), vec![output], false, origin);
        self.feeds.push((feed, block, 0));
    }

    fn define_wire(&mut self, variable: ast::Variable, feed: Feed, origin: Origin) {
        let (block, pin) = match feed {
            Feed::Output(block, pin) => (block, pin),
            Feed::Variable(name, _) if self.wire_locals.contains_key(&name) => {
                let copy = self.add_equation(Expr::hole(), vec![Output::Wire(None)], false, origin);
                self.feeds.push((feed, copy, 0));
                (copy, 0)
            }
            Feed::Variable(name, origin) => (self.add_read(name, origin), 0),
        };
        self.carriers.insert(variable.name.name, (block, pin));
        let variable = self.drawer.tagged(variable.name.origin, ast::Variable { is_wire: true, ..variable });
        if let Some(equation) = self.scope.graph[block].equation_mut() {
            equation.outputs[usize::from(pin)] = Output::Wire(Some(Box::new(variable)));
        }
    }

    fn add_read(&mut self, name: Name, origin: Origin) -> NodeIndex {
        self.add_equation(Expr::path(name), vec![Output::Wire(None)], false, origin)
    }

    /// Draws `value`, which has `width` flows, and gives a feed for each.
    fn draw(&mut self, mut value: Expr, width: usize) -> Vec<Feed> {
        let origin = value.origin;
        let mut feeds = Vec::new();
        let as_text = match &value.kind {
            ExprKind::Path(name) if width == 1 => return vec![Feed::Variable(*name, origin)],
            ExprKind::Last(_) | ExprKind::Signal(_) if width == 1 => false,
            ExprKind::List(items) if items.iter().all(|item| self.width(item).is_some() && !item.is_hole()) => {
                for item in items.iter().cloned() {
                    let width = self.width(&item).unwrap_or(1);
                    feeds.extend(self.draw(item, width));
                }
                return feeds;
            }
            _ if !self.can_be_block(&value) => true,
            _ => {
                self.draw_operands(&mut value, &mut feeds);
                false
            }
        };
        let block = self.add_equation(value, vec![Output::Wire(None); width], as_text, origin);
        if let Some(equation) = self.scope.graph[block].equation().filter(|_| !feeds.is_empty()) {
            let pins = equation.input_pins().into_iter().zip(0..=u16::MAX);
            let holes = pins.filter_map(|(pin, position)| pin.value()?.is_hole().then_some(position));
            self.feeds.extend(feeds.into_iter().zip(holes).map(|(feed, position)| (feed, block, position)));
        }
        (0..=u16::MAX).take(width).map(|pin| Feed::Output(block, pin)).collect()
    }

    /// Whether each operand of `value` can have pins of its own.
    fn can_be_block(&self, value: &Expr) -> bool {
        use ExprKind::*;
        let takes_lists = matches!(
            value.kind,
            If { .. } | Pre(_) | Init { .. } | Fby { .. } | When { .. } | Merge { .. } | Repeat { .. } | Call { .. }
        );
        if matches!(value.kind, List(_)) || self.is_constant(value) {
            return false;
        }
        let pins = graph::operand_pins(value);
        let is_call = matches!(value.kind, Call { .. });
        (is_call || !pins.is_empty())
            && pins.len() < usize::from(u16::MAX) / 2
            && pins.into_iter().all(|pin| {
                let in_list = takes_lists && !matches!(pin.role, PinRole::Condition | PinRole::Clock | PinRole::Delay);
                pin.value().is_none_or(|operand| {
                    !operand.is_hole() && self.width(operand).is_none_or(|width| width == 1 || in_list && width > 1)
                })
            })
    }

    /// Leaves a hole for each flow that comes by wire, and adds the feeds of these in the order of the pins.
    fn draw_operands(&mut self, value: &mut Expr, feeds: &mut Vec<Feed>) {
        let mut has_lists = false;
        let tied = self.tied_to_their_pins(value);
        for (position, pin) in graph::operand_pins_mut(value).into_iter().enumerate() {
            let role = pin.role;
            let Some(operand) = pin.value() else { continue };
            let width = self.width(operand).unwrap_or(1);
            if tied.get(position) == Some(&true) || width == 1 && self.stays_at_pin(operand, role) {
                continue;
            }
            let drawn = self.draw(std::mem::replace(operand, Expr::list(vec![Expr::hole(); width])), width);
            feeds.extend(drawn);
            has_lists |= width > 1;
        }
        if has_lists {
            flatten_lists(value);
        }
    }

    /// By pin, whether a wire would change the meaning of an operand: an arm that reads a name of its pattern, or what
    /// the clock of a branch samples, which is computed outside the branch.
    fn tied_to_their_pins(&self, value: &Expr) -> Vec<bool> {
        let is_branch_clock = |name| self.drawer.variable(name).is_some_and(|flow| flow.is_branch_clock);
        match &value.kind {
            ExprKind::When { clock, .. } if matches!(clock.variable.kind, ExprKind::Path(name) if is_branch_clock(name)) =>
            {
                vec![true; graph::operand_pins(value).len()]
            }
            ExprKind::Case { arms, .. } => {
                let reads_its_pattern = |arm: &ast::CaseArm| {
                    let (bound, mut read) =
                        (self.drawer.catalog.bound_names(self.drawer.package, &arm.pattern), Vec::new());
                    if !bound.is_empty() {
                        mentions(&arm.value, &mut read);
                    }
                    read.iter().any(|name| bound.contains(name))
                };
                std::iter::once(false).chain(arms.iter().map(reads_its_pattern)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn stays_at_pin(&self, operand: &Expr, role: PinRole) -> bool {
        let is_clock = matches!(operand.kind, ExprKind::Path(name) if self.drawer.variable(name).is_some_and(|flow| flow.is_clock));
        match role {
            PinRole::Clock | PinRole::Delay => true,
            // The callee may sample by it, and a wire would be another clock.
            PinRole::Argument(_) if is_clock => true,
            _ if !self.is_constant(operand) => false,
            PinRole::Step => true,
            _ => {
                let mut nodes = 0;
                operand.visit(&mut |_| nodes += 1);
                nodes <= MAX_NODES_AT_PIN
            }
        }
    }

    fn is_constant(&self, value: &Expr) -> bool {
        use ExprKind::*;
        match &value.kind {
            Literal(_) => true,
            Path(name) => {
                let global = || self.drawer.catalog.resolve(self.drawer.package, *name);
                self.drawer.variable(*name).is_none()
                    && !global().is_some_and(|it| matches!(it.meaning, Meaning::Sensor(_)))
            }
            Infix { op: ast::InfixOp::Times, .. } => false,
            Unary { .. } | Infix { .. } | Cast { .. } | Array(_) | Struct(_) | Repeat { .. } | Project { .. } => {
                let mut constant = true;
                value.for_each_child(&mut |child| constant = constant && self.is_constant(child));
                constant
            }
            _ => false,
        }
    }

    /// How many flows `value` has, unless that depends on an operator that is not known.
    fn width(&self, value: &Expr) -> Option<usize> {
        let Drawer { catalog, package, .. } = &*self.drawer;
        value.flow_count(&|source| match &source.kind {
            ExprKind::Path(name) | ExprKind::Last(name) => {
                Some(self.drawer.variable(*name).map_or(1, |flow| flow.width))
            }
            ExprKind::Call { callee, .. } => Some(catalog.call_ports(*package, callee)?.outputs.len()),
            _ => Some(1),
        })
    }

    pub fn finish(mut self) -> graph::Scope {
        let mut readers = FxHashMap::<Name, usize>::default();
        for (feed, ..) in &self.feeds {
            if let Feed::Variable(name, _) = feed {
                *readers.entry(*name).or_default() += 1;
            }
        }
        let by_name: FxHashSet<Name> = readers
            .into_iter()
            .filter(|(name, count)| {
                let is_clock = self.drawer.variable(*name).is_some_and(|flow| flow.is_clock);
                !self.wire_locals.contains_key(name) && (*count > MAX_WIRED_READERS || is_clock)
            })
            .map(|(name, _)| name)
            .collect();
        for (feed, to, to_pin) in std::mem::take(&mut self.feeds) {
            let (from, from_pin) = match feed {
                Feed::Output(block, pin) => (block, pin),
                Feed::Variable(name, origin) => match self.carriers.get(&name) {
                    Some(&carrier) if !by_name.contains(&name) => carrier,
                    _ => (self.add_read(name, origin), 0),
                },
            };
            let tag = self.drawer.tag(Origin::NOWHERE);
            self.scope.graph.add_edge(from, to, Wire { tag, from_pin, to_pin });
        }
        let locals = self.locals.into_iter().flatten().map(|local| self.drawer.tagged(local.name.origin, local));
        graph::Scope { locals: locals.collect(), ..self.scope }
    }
}

/// SCADE names wires `_L` and a number. One with any attribute of its own is more than a wire.
fn is_wire(local: &ast::Variable) -> bool {
    let number = local.name.name.strip_prefix("_L");
    let has_wire_name = number.is_some_and(|digits| !digits.is_empty() && digits.bytes().all(|it| it.is_ascii_digit()));
    (local.is_wire || has_wire_name) && !local.has_attributes()
}

/// Splices each list of holes among the operands of `value` into the list around it.
fn flatten_lists(value: &mut Expr) {
    fn splice(items: &mut Vec<Expr>) {
        let flat = std::mem::take(items).into_iter().flat_map(|item| match item.kind {
            ExprKind::List(inner) => inner,
            _ => vec![item],
        });
        *items = flat.collect();
    }
    if let ExprKind::Call { arguments, .. } = &mut value.kind {
        splice(arguments);
    }
    value.for_each_child_mut(&mut |child| {
        if let ExprKind::List(items) = &mut child.kind {
            splice(items);
        }
    });
}
