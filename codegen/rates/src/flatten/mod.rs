//! From an operator to a [`Flat`] list of definitions (the paper's section III-C).
//!
//! ```text
//! x = f((i when c) *^ 2);    =>    t1 = i when c;   t2 = t1 *^ 2;   x = f(t2);
//! ```
//!
//! A call of an operator with rates is replaced by its body, so each call has rates and views of its own.

mod automaton;
mod calls;
mod control;
mod expr;
mod localise;
mod memory;
mod scope;
mod transitions;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use syncline_check::typed::{OperatorId, Test, Type};
use syncline_model::ast::Expr;
use syncline_model::diagnostic::Diagnostic;
use syncline_model::graph::enclosing_package;
use syncline_model::{Name, Place};

use crate::flat::*;
use crate::globals::{Globals, Source, Surroundings};
use crate::mark;
use crate::spell::Speller;
use crate::{MAX_CONDITIONS, MAX_FLOWS, codes};
use scope::{Binding, BindingId};

/// `None` after an error. The operator and those that it calls are sound.
pub(crate) fn flatten<'g>(
    globals: &'g Globals<'g>,
    id: OperatorId,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Flat, Speller<'g>)> {
    let source = &globals.sources[&id];
    let mut this = Flattener {
        globals,
        speller: Speller::new(globals, source.typed.path),
        host: source,
        flat: Flat { contexts: vec![Context::default()], ..Flat::default() },
        frame: Frame { source, sizes: Vec::new(), types: Vec::new() },
        context: ContextId::BODY,
        bindings: Vec::new(),
        visible: FxHashMap::default(),
        versions: Vec::new(),
        matched: Vec::new(),
        calls: VecDeque::new(),
        errors: Vec::new(),
        is_too_large: false,
        unnamed_automata: 0,
    };
    mark::ports(&source.marked.tagged).for_each(|port| this.flat.names.reserve(port.name.name));
    let ports = this.port_flows();
    this.host_ports(&ports);
    this.body(&ports);
    while let Some(call) = this.calls.pop_front().filter(|_| this.errors.is_empty()) {
        (this.frame, this.context) = (call.frame, call.context);
        this.body(&call.ports);
    }
    let is_sound = this.errors.is_empty();
    diagnostics.append(&mut this.errors);
    is_sound.then(|| {
        unify_conditions(&mut this.flat);
        (this.flat, this.speller)
    })
}

struct Flattener<'g> {
    globals: &'g Globals<'g>,
    speller: Speller<'g>,
    /// The operator that is flattened.
    host: &'g Source<'g>,
    flat: Flat,
    frame: Frame<'g>,
    context: ContextId,
    bindings: Vec<Binding>,
    /// What each name means in the scopes that are open, innermost last.
    visible: FxHashMap<Name, Vec<BindingId>>,
    /// What the scope at hand has defined of the variables around it.
    versions: Vec<(BindingId, FlowId)>,
    /// The names that the patterns around the expression at hand bind.
    matched: Vec<Name>,
    /// The bodies that are still to be flattened.
    calls: VecDeque<InlinedCall<'g>>,
    errors: Vec<Diagnostic>,
    is_too_large: bool,
    unnamed_automata: u32,
}

/// The host, or one call of another operator, with the values of its parameters.
struct Frame<'g> {
    source: &'g Source<'g>,
    sizes: Vec<(Name, i64)>,
    types: Vec<(Name, Type)>,
}

struct InlinedCall<'g> {
    frame: Frame<'g>,
    context: ContextId,
    /// The inputs, then the outputs.
    ports: Vec<FlowId>,
}

impl Flattener<'_> {
    fn is_in_host(&self) -> bool {
        std::ptr::eq(self.frame.source, self.host)
    }

    fn package(&self) -> Name {
        enclosing_package(self.frame.source.typed.path)
    }

    fn amount(&mut self, value: &Expr, what: &str, least: u64) -> u64 {
        let around = Surroundings { package: self.package(), sizes: &self.frame.sizes };
        self.globals.amount(value, what, least, around).unwrap_or_else(|error| {
            self.errors.push(*error);
            1
        })
    }

    fn unsupported(&mut self, place: impl Into<Place>, message: impl Into<String>, help: &str) {
        self.errors.push(codes::UNSUPPORTED.at(place, message).with_help(help));
    }

    fn refuse_size(&mut self, place: Place, message: String) {
        if !std::mem::replace(&mut self.is_too_large, true) {
            self.errors.push(codes::LIMIT.at(place, message));
        }
    }

    fn flow(&mut self, stem: &str, label: Option<Name>, role: Role, ty: Type, place: Place) -> FlowId {
        if self.flat.flows.len() == MAX_FLOWS {
            let name = self.host.typed.name();
            let message =
                format!("`{name}` has more than {MAX_FLOWS} flows, with the operators with rates that it calls");
            self.refuse_size(self.host.typed.place, message);
        }
        let name = match role {
            Role::Site => Name::default(),
            _ => self.speller.fresh_local(stem, &mut self.flat.names),
        };
        self.flat.flows.push(Flow { name, label, role, ty, context: self.context, place, declared_rate: None });
        FlowId(self.flat.flows.len() - 1)
    }

    fn temporary(&mut self, ty: Type, place: Place) -> FlowId {
        self.flow("_t", None, Role::Temporary, ty, place)
    }

    fn site(&mut self, place: Place) -> FlowId {
        self.flow("", None, Role::Site, Type::BOOL, place)
    }

    fn path(&self, flow: FlowId) -> Expr {
        Expr::path(self.flat[flow].name)
    }

    fn push(&mut self, kind: DefinitionKind, place: Place) {
        self.flat.definitions.push(Definition { kind, place });
    }

    /// Defines `target` by an expression that the user did not write, on the clock of `reads`.
    fn derive(&mut self, target: FlowId, value: Expr, reads: &[FlowId]) {
        let place = self.flat[target].place;
        let reads = reads.iter().map(|&flow| (flow, self.flat[flow].place)).collect();
        let site = self.site(place);
        let (targets, calls) = (vec![Some(target)], Vec::new());
        self.push(
            DefinitionKind::Compute(Computation {
                site,
                targets,
                value,
                reads,
                calls,
                is_written: false,
                is_guard: false,
            }),
            place,
        );
    }

    fn derived(&mut self, ty: Type, value: Expr, reads: &[FlowId], place: Place) -> FlowId {
        let target = self.temporary(ty, place);
        self.derive(target, value, reads);
        target
    }

    /// Does `work` in a new context, that runs where `condition` passes `test`.
    fn within<T>(&mut self, condition: FlowId, test: Test, shape: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.flat.outwards(self.context).nth(MAX_CONDITIONS).is_some() {
            let message = format!("states and branches nest more than {MAX_CONDITIONS} deep in an operator with rates");
            self.refuse_size(self.flat[condition].place, message);
        }
        let outer = self.context;
        self.context = ContextId(self.flat.contexts.len());
        self.flat.contexts.push(Context { parent: Some((outer, Sampling { condition, test })), ..shape });
        let result = work(self);
        self.context = outer;
        result
    }

    /// The contexts from the one at hand out to `outer`, which is left out, with the one around each and its sampling.
    fn way_out(&self, from: ContextId, outer: ContextId) -> Vec<(ContextId, ContextId, Sampling)> {
        let inside = self.flat.outwards(from).take_while(|&context| context != outer && !self.is_too_large);
        inside.filter_map(|inner| self.flat.contexts[inner.0].parent.map(|it| (inner, it.0, it.1))).collect()
    }

    /// A flow of an outer context as the one at hand sees it. Each use has its own views.
    fn bring(&mut self, mut flow: FlowId, place: Place) -> FlowId {
        for (context, _, sampling) in self.way_out(self.context, self.flat[flow].context).into_iter().rev() {
            let target = self.flow("_t", self.flat[flow].label, Role::Temporary, self.flat[flow].ty, place);
            self.flat.flows[target.0].context = context;
            self.push(DefinitionKind::When { target, source: flow, sampling }, place);
            flow = target;
        }
        flow
    }

    /// A flow of an inner context as the one at hand sees it: zero or false where it is absent.
    fn lift(&mut self, mut flow: FlowId) -> FlowId {
        let place = self.flat[flow].place;
        for (_, outer, Sampling { condition, test }) in self.way_out(self.flat[flow].context, self.context) {
            let target = self.flow("_t", self.flat[flow].label, Role::Temporary, self.flat[flow].ty, place);
            self.flat.flows[target.0].context = outer;
            self.push(DefinitionKind::Merge { target, condition, arms: vec![(test, flow)] }, place);
            flow = target;
        }
        flow
    }
}

/// Makes one condition of a flow and its copies, and of the uses of one flow in one state.
fn unify_conditions(flat: &mut Flat) {
    let mut originals = Originals::default();
    for definition in &flat.definitions {
        match &definition.kind {
            DefinitionKind::Compute(computation)
                if let (Some(source), &[Some(target)]) = (computation.copied(), &computation.targets[..]) =>
            {
                originals.sources.insert(target, (source, None));
            }
            &DefinitionKind::When { target, source, sampling } => {
                _ = originals.sources.insert(target, (source, Some(sampling)))
            }
            _ => {}
        }
    }
    let mut replace = |condition: &mut FlowId| *condition = originals.of(*condition);
    for definition in &mut flat.definitions {
        match &mut definition.kind {
            DefinitionKind::When { sampling: Sampling { condition, .. }, .. }
            | DefinitionKind::Merge { condition, .. } => replace(condition),
            _ => {}
        }
    }
    let of_contexts = flat.contexts.iter_mut().filter_map(|context| Some(&mut context.parent.as_mut()?.1));
    let declared = flat.declared_samplings.iter_mut().filter_map(|declared| declared.1.as_mut());
    of_contexts.chain(declared).for_each(|sampling| replace(&mut sampling.condition));
}

#[derive(Default)]
struct Originals {
    /// The flow that a flow copies or samples.
    sources: FxHashMap<FlowId, (FlowId, Option<Sampling>)>,
    found: FxHashMap<FlowId, FlowId>,
    samples: FxHashMap<(FlowId, Sampling), FlowId>,
}

impl Originals {
    /// It recurses no deeper than [`MAX_FLOWS`], in small frames.
    fn of(&mut self, flow: FlowId) -> FlowId {
        // Taking the entry out ends a circle of copies.
        let Some((source, sampling)) = self.sources.remove(&flow) else {
            return self.found.get(&flow).copied().unwrap_or(flow);
        };
        let mut original = self.of(source);
        if let Some(Sampling { condition, test }) = sampling {
            let sampling = Sampling { condition: self.of(condition), test };
            original = *self.samples.entry((original, sampling)).or_insert(flow);
        }
        self.found.insert(flow, original);
        original
    }
}
