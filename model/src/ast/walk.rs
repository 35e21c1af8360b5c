//! Generic traversals of the syntax tree. Each is written once, for shared and for mutable access.

use super::*;

macro_rules! traversals {
    ($children:ident, $visit:ident, $expressions:ident, $scopes:ident, $transitions:ident $(, $mut:tt)?) => {
        impl Expr {
            /// Calls `f` on each expression directly below this one, those of a callee or a type included.
            pub fn $children(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                use ExprKind::*;
                let indexes = |steps: &$($mut)? Vec<Step>, f: &mut dyn FnMut(&$($mut)? Expr)| {
                    for step in steps {
                        if let Step::Index(index) = step {
                            f(index);
                        }
                    }
                };
                match &$($mut)? self.kind {
                    Literal(_) | Path(_) | Last(_) | Signal(_) | Hole | Unparsed(_) | Error => {}
                    List(items) | Exclusive(items) | Array(items) | Infix { operands: items, .. } => {
                        for item in items {
                            f(item);
                        }
                    }
                    Unary { operand, .. } | Pre(operand) | Tail(operand) => f(operand),
                    Cast { operand, ty } => {
                        f(operand);
                        ty.$expressions(f);
                    }
                    Init { first, rest: second }
                    | Cons { first, rest: second }
                    | Repeat { value: first, size: second }
                    | Rate { flow: first, amount: second, .. } => {
                        f(first);
                        f(second);
                    }
                    If { condition: first, then: second, otherwise: third }
                    | Fby { flow: first, delay: second, initial: third }
                    | Slice { base: first, from: second, to: third }
                    | Transpose { base: first, first: second, second: third } => {
                        f(first);
                        f(second);
                        f(third);
                    }
                    Case { selector, arms } => {
                        f(selector);
                        for arm in arms {
                            f(&$($mut)? arm.value);
                        }
                    }
                    When { flow, clock } => {
                        f(flow);
                        f(&$($mut)? clock.variable);
                    }
                    Merge { clock, branches } => {
                        f(clock);
                        for branch in branches {
                            f(branch);
                        }
                    }
                    Struct(fields) => {
                        for field in fields {
                            f(&$($mut)? field.value);
                        }
                    }
                    Project { base, steps } => {
                        f(base);
                        indexes(steps, f);
                    }
                    DynamicProject { base, steps, fallback: value } | With { base, steps, value } => {
                        f(base);
                        indexes(steps, f);
                        f(value);
                    }
                    Call { callee, arguments } => {
                        callee.$expressions(f);
                        for argument in arguments {
                            f(argument);
                        }
                    }
                }
            }

            /// Calls `f` on this expression, then on all those below it.
            pub fn $visit(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                f(self);
                self.$children(&mut |child| child.$visit(f));
            }
        }

        impl Callee {
            /// Calls `f` on each size, condition, clock and default, those of wrapped callees included.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                use CalleeKind::*;
                match &$($mut)? self.kind {
                    Unary(_) | Infix(_) | Make(_) | Flatten(_) | Missing => {}
                    Operator { sizes, .. } => {
                        for size in sizes {
                            f(size);
                        }
                    }
                    Iterate(iteration) => {
                        iteration.operator.$expressions(f);
                        f(&$($mut)? iteration.size);
                        if let Some(condition) = &$($mut)? iteration.condition {
                            f(condition);
                        }
                        if let Some(defaults) = &$($mut)? iteration.defaults {
                            f(defaults);
                        }
                    }
                    ActivateOnClock { operator, clock } => {
                        operator.$expressions(f);
                        f(&$($mut)? clock.variable);
                    }
                    Activate { operator, condition, fallback, .. } => {
                        operator.$expressions(f);
                        f(condition);
                        f(fallback);
                    }
                    Restart { operator, condition } => {
                        operator.$expressions(f);
                        f(condition);
                    }
                }
            }
        }

        impl Type {
            /// Calls `f` on this type, then on all those inside it. It does not enter sizes.
            pub fn $visit(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Type)) {
                f(self);
                match &$($mut)? self.kind {
                    TypeKind::Array { element, .. } => element.$visit(f),
                    TypeKind::Applied { arguments, .. } => {
                        for argument in arguments {
                            argument.$visit(f);
                        }
                    }
                    TypeKind::Struct(fields) => {
                        for field in fields {
                            field.ty.$visit(f);
                        }
                    }
                    _ => {}
                }
            }

            /// Calls `f` on each size in this type.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                match &$($mut)? self.kind {
                    TypeKind::Sized { bits, .. } => f(bits),
                    TypeKind::Array { element, size } => {
                        element.$expressions(f);
                        f(size);
                    }
                    TypeKind::Applied { arguments, .. } => {
                        for argument in arguments {
                            argument.$expressions(f);
                        }
                    }
                    TypeKind::Struct(fields) => {
                        for field in fields {
                            field.ty.$expressions(f);
                        }
                    }
                    _ => {}
                }
            }
        }

        impl Variable {
            /// Calls `f` on the sizes of the type, the rate, the times, the clock, the `default` and the `last`.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                if let Some(ty) = &$($mut)? self.ty {
                    ty.$expressions(f);
                }
                if let Some(rate) = &$($mut)? self.rate {
                    f(&$($mut)? rate.period);
                    f(&$($mut)? rate.offset);
                }
                for time in [&$($mut)? self.due, &$($mut)? self.wcet].into_iter().flatten() {
                    f(time);
                }
                if let Some(clock) = &$($mut)? self.when {
                    f(&$($mut)? clock.variable);
                }
                for value in [&$($mut)? self.default, &$($mut)? self.last].into_iter().flatten() {
                    f(value);
                }
            }
        }

        impl State {
            /// Calls `f` on each transition that leaves this state, and on each branch of its forks.
            pub fn $transitions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Transition)) {
                fn with_branches(transition: &$($mut)? Transition, f: &mut dyn FnMut(&$($mut)? Transition)) {
                    f(transition);
                    if let Destination::Fork(branches) = &$($mut)? transition.destination {
                        for branch in branches {
                            with_branches(branch, f);
                        }
                    }
                }
                let strong_and_weak = [&$($mut)? self.unless, &$($mut)? self.until].into_iter().flatten();
                for transition in strong_and_weak.chain(&$($mut)? self.synchro) {
                    with_branches(transition, f);
                }
            }
        }

        impl Decision {
            fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                f(&$($mut)? self.condition);
                for branch in [&$($mut)? self.then, &$($mut)? self.otherwise] {
                    if let Branch::Decision(decision) = branch {
                        decision.$expressions(f);
                    }
                }
            }

            fn $scopes(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Scope)) {
                for branch in [&$($mut)? self.then, &$($mut)? self.otherwise] {
                    match branch {
                        Branch::Action(action) => f(&$($mut)? action.scope),
                        Branch::Decision(decision) => decision.$scopes(f),
                    }
                }
            }
        }

        impl Statement {
            /// Calls `f` on each whole expression of this statement, guards included, but on none of its scopes'.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                match &$($mut)? self.kind {
                    StatementKind::Equation { value, .. } | StatementKind::Emission { condition: Some(value), .. } => {
                        f(value)
                    }
                    StatementKind::Emission { condition: None, .. } => {}
                    StatementKind::Assertion(assertion) => f(&$($mut)? assertion.condition),
                    StatementKind::IfBlock(block) => block.decision.$expressions(f),
                    StatementKind::WhenBlock(block) => f(&$($mut)? block.selector),
                    StatementKind::Automaton(automaton) => {
                        for state in &$($mut)? automaton.states {
                            state.$transitions(&mut |transition| {
                                if let Some(guard) = &$($mut)? transition.guard {
                                    f(guard);
                                }
                            });
                        }
                    }
                }
            }

            /// Calls `f` on each scope directly inside this statement: states, branches and actions.
            pub fn $scopes(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Scope)) {
                match &$($mut)? self.kind {
                    StatementKind::IfBlock(block) => block.decision.$scopes(f),
                    StatementKind::WhenBlock(block) => {
                        for case in &$($mut)? block.cases {
                            f(&$($mut)? case.action.scope);
                        }
                    }
                    StatementKind::Automaton(automaton) => {
                        for state in &$($mut)? automaton.states {
                            f(&$($mut)? state.scope);
                            state.$transitions(&mut |transition| {
                                if let Some(actions) = &$($mut)? transition.actions {
                                    f(&$($mut)? actions.scope);
                                }
                            });
                        }
                    }
                    _ => {}
                }
            }
        }

        impl Scope {
            /// Calls `f` on this scope, then on all those inside it.
            pub fn $visit(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Scope)) {
                f(self);
                for statement in &$($mut)? self.statements {
                    statement.$scopes(&mut |scope| scope.$visit(f));
                }
            }

            /// Calls `f` on each whole expression of this scope's variables and statements, but on none of an inner
            /// scope's.
            pub fn $expressions(&$($mut)? self, f: &mut dyn FnMut(&$($mut)? Expr)) {
                for local in &$($mut)? self.locals {
                    local.$expressions(f);
                }
                for statement in &$($mut)? self.statements {
                    statement.$expressions(f);
                }
            }
        }
    };
}

traversals!(for_each_child, visit, for_each_expr, for_each_scope, for_each_transition);
traversals!(for_each_child_mut, visit_mut, for_each_expr_mut, for_each_scope_mut, for_each_transition_mut, mut);
