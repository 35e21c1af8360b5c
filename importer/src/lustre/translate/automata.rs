//! The automata of Vélus. One with a fixed first state is an automaton of Scade. One that computes its first state
//! becomes a state variable and a when block, since Scade has no such thing.

use syncline_model::ast::{
    self, Action, Destination, Entry, ExprKind, Ident, Returns, StatementKind, Transition, WhenCase,
};
use syncline_model::graph::qualify;
use syncline_model::{Name, Origin};

use super::body::{Body, Clock, Flow};
use super::ty::Ty;
use super::{build, clocks};
use crate::lustre::tree::{Arrow, Automaton};

impl Body<'_, '_> {
    pub fn automaton(&mut self, automaton: &Automaton, origin: Origin) {
        self.has_memory = true;
        let states = &automaton.states;
        let (is_weak, is_strong) =
            (states.iter().any(|it| !it.until.is_empty()), states.iter().any(|it| !it.unless.is_empty()));
        if is_strong && (is_weak || !automaton.start.is_empty()) {
            let message = "an automaton with `unless` can have no `until`, and no condition on its first state";
            return self.program.type_error(origin, message.into());
        }
        let arrows = states.iter().flat_map(|state| state.until.iter().chain(&state.unless)).map(|arrow| arrow.target);
        let mut named = automaton.start.iter().map(|(_, state)| *state).chain([automaton.otherwise]).chain(arrows);
        let declared: rustc_hash::FxHashSet<_> = states.iter().map(|state| state.name.name).collect();
        if let Some(unknown) = named.find(|name| !declared.contains(&name.name)) {
            return self.program.name_error(unknown.origin, format!("this automaton has no state `{}`", unknown.name));
        }
        if automaton.start.is_empty() {
            self.native_automaton(automaton, origin)
        } else {
            self.encoded_automaton(automaton, origin)
        }
    }

    fn native_automaton(&mut self, automaton: &Automaton, origin: Origin) {
        let mut states = Vec::new();
        for state in &automaton.states {
            let (mut unless, mut until) = (Vec::new(), Vec::new());
            // A strong guard runs on the clock of its state, and has no scope to declare anything in.
            if !self.in_scope(Some(Clock::Base), |body| unless = body.transitions(&state.unless)).statements.is_empty()
            {
                self.program
                    .unsupported(state.name.origin, "sampling, or a call with several results, in a guard of `unless`");
            }
            let scope = self.in_scope(Some(Clock::Base), |body| {
                body.block_and(&state.block, |body| until = body.transitions(&state.until))
            });
            let is_initial = state.name.name == automaton.otherwise.name;
            states.push(ast::State { is_initial, unless, until, ..plain_state(state_name(state.name), scope) });
        }
        self.push_automaton(states, origin);
    }

    fn transitions(&mut self, arrows: &[Arrow]) -> Vec<Transition> {
        let transition = |arrow: &Arrow| {
            let entry = if arrow.restarts { Entry::Restart } else { Entry::Resume };
            transition(self.single(&arrow.guard, Clock::Base).expr, state_name(arrow.target), entry)
        };
        arrows.iter().map(transition).collect()
    }

    fn push_automaton(&mut self, states: Vec<ast::State>, origin: Origin) {
        self.push(
            origin,
            StatementKind::Automaton(Box::new(ast::Automaton { name: None, states, returns: Returns::default() })),
        );
    }

    /// Runs `write` in a state that `condition` restarts.
    pub fn restartable(&mut self, condition: ast::Expr, origin: Origin, write: impl FnOnce(&mut Self)) {
        self.has_memory = true;
        let name = Ident { name: self.fresh("Running"), origin };
        let unless = vec![transition(condition, name, Entry::Restart)];
        let state =
            ast::State { is_initial: true, unless, ..plain_state(name, self.in_scope(Some(Clock::Base), write)) };
        self.push_automaton(vec![state], origin);
    }

    /// ```text
    /// mode = (if c then A else B) fby next_mode;  entered = false fby next_entered;
    /// switch mode | A do reset body; next_mode, next_entered = the first transition that holds every entered ...
    /// ```
    fn encoded_automaton(&mut self, automaton: &Automaton, origin: Origin) {
        let (ty, values) = self.state_type(automaton, origin);
        let value = |name: Ident| {
            let position = automaton.states.iter().position(|state| state.name.name == name.name).unwrap_or(0);
            build::at(name.origin, ExprKind::Path(values[position]))
        };
        let truth = |value: bool| build::literal(origin, value.to_string());
        let [mode, next_mode, entered, next_entered] =
            [("mode", &ty), ("next_mode", &ty), ("entered", &Ty::Bool), ("next_entered", &Ty::Bool)]
                .map(|(name, ty)| self.helper(name, ty, Clock::Base, origin));
        let first = automaton.start.iter().rev().fold(value(automaton.otherwise), |otherwise, (condition, state)| {
            build::choice(origin, self.single(condition, Clock::Base).expr, value(*state), otherwise)
        });
        self.define(&[mode], build::delay(origin, first, self.read(next_mode, origin).expr), origin);
        self.define(&[entered], build::delay(origin, truth(false), self.read(next_entered, origin).expr), origin);
        let mut cases = Vec::new();
        for (state, &tag) in automaton.states.iter().zip(values.iter()) {
            let leave = |body: &mut Self| {
                let outcome =
                    |target, restarts| build::at(origin, ExprKind::List(vec![value(target), truth(restarts)]));
                let next = state.until.iter().rev().fold(outcome(state.name, false), |otherwise, arrow| {
                    let Flow { expr: guard, .. } = body.single(&arrow.guard, Clock::Base);
                    build::choice(origin, guard, outcome(arrow.target, arrow.restarts), otherwise)
                });
                body.define(&[next_mode, next_entered], next, origin);
            };
            let scope = self.in_scope(Some(Clock::Base), |body| {
                body.restartable(body.read(entered, origin).expr, origin, |body| body.block_and(&state.block, leave));
            });
            cases.push(WhenCase {
                pattern: clocks::pattern(tag, state.name.origin),
                action: Action { scope, origin, notes: Vec::new() },
            });
        }
        self.push_cases(self.read(mode, origin).expr, cases, origin);
    }

    /// Declares an enumeration of the states, and gives it with the paths of its values.
    fn state_type(&mut self, automaton: &Automaton, origin: Origin) -> (Ty, Vec<Name>) {
        let package = self.env.package;
        let mut fresh = |wanted: &str| Ident { name: self.program.fresh_global(package, wanted), origin };
        let names: Vec<_> = automaton.states.iter().map(|state| fresh(&format!("In{}", state.name.name))).collect();
        let (name, values) = (fresh("Mode"), names.iter().map(|name| qualify(package, name.name)).collect::<Vec<_>>());
        let enumerators = names.into_iter().map(|name| ast::Enumerator { name, notes: Vec::new() }).collect();
        let declaration = ast::TypeDeclaration {
            name,
            visibility: ast::Visibility::Public,
            imported: false,
            definition: Some(ast::TypeDefinition::Enum(enumerators)),
            kind: None,
            notes: Vec::new(),
        };
        self.program.emit(package, 0, ast::Declaration::Type(declaration));
        (Ty::Enum(qualify(package, name.name), values.as_slice().into()), values)
    }
}

/// A state may be called `True` or `False`, which are read as Booleans.
fn state_name(name: Ident) -> Ident {
    match name.name.as_str() {
        "true" => Ident { name: "True".into(), ..name },
        "false" => Ident { name: "False".into(), ..name },
        _ => name,
    }
}

fn plain_state(name: Ident, scope: ast::Scope) -> ast::State {
    ast::State {
        name,
        is_initial: false,
        is_final: false,
        unless: Vec::new(),
        scope,
        until: Vec::new(),
        synchro: None,
        notes: Vec::new(),
    }
}

fn transition(guard: ast::Expr, name: Ident, entry: Entry) -> Transition {
    let origin = guard.origin;
    Transition {
        guard: Some(guard),
        actions: None,
        destination: Destination::State { name, entry },
        origin,
        notes: Vec::new(),
    }
}
