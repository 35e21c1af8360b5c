//! Random trees.

use std::sync::Arc;

use crate::ast::*;
use crate::{Name, Origin};

pub struct Generator {
    random: fastrand::Rng,
    /// Also makes what only an importer can, and Scade text cannot tell from another tree.
    wild: bool,
}

const NAMES: &[&str] =
    &["a", "x1", "_L7", "Speed", "state", "two words", "", "`'\\\n", "é", "_", "e5", "signed", "land"];
const ODD_TEXTS: &[&str] = &["*/ --", " #end ## #", "a\r\nb\rc \n\n", "", "\"quoted\"", "\t- item", "-----", "#"];

impl Generator {
    pub fn new(seed: u64, wild: bool) -> Self {
        Self { random: fastrand::Rng::with_seed(seed), wild }
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.random.u32(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn many<T>(&mut self, least: usize, most: usize, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.random.usize(least..=most)).map(|_| item(self)).collect()
    }

    fn maybe<T>(&mut self, odds: u32, item: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.one_in(odds).then(|| item(self))
    }

    fn name(&mut self) -> Name {
        if self.one_in(4) { self.pick(NAMES) } else { self.pick(&NAMES[..4]) }.into()
    }

    fn ident(&mut self) -> Ident {
        Ident::new(self.name())
    }

    fn path(&mut self) -> Name {
        self.many(1, 2, |it| it.name().as_str()).join("::").into()
    }

    fn instance(&mut self) -> Option<Name> {
        let names: &[&str] = if self.wild { &["1", "my block", "pragma", "", "end"] } else { &["1", "2", "Left"] };
        self.maybe(6, |it| it.pick(names).into())
    }

    fn notes(&mut self) -> Notes {
        if self.wild {
            let kinds = [Note::Comment, Note::Pragma, Note::TrailingComment, Note::ClosingComment];
            return self
                .maybe(4, |it| it.many(1, 3, |it| it.pick(&kinds)(it.pick(ODD_TEXTS).into())))
                .unwrap_or_default();
        }
        let comment = self.maybe(5, |it| Note::Comment(it.pick(&["why */", "two\n\n  lines"]).into()));
        comment
            .into_iter()
            .chain(self.maybe(8, |it| Note::Pragma(it.pick(&["kcg keep", "a #end ##"]).into())))
            .collect()
    }

    fn literal(&mut self) -> Literal {
        let texts = ["0", "0x1F_ui8", "true", "'a'", "'''", "'\\x0a'", "2.", ".5e-3_f32", "-3", "+4", "-1.5", "1e5"];
        Literal { text: self.pick(&texts[..if self.wild { 12 } else { 8 }]).into() }
    }

    pub fn pattern(&mut self) -> Pattern {
        match self.bare_pattern(2) {
            pattern if self.one_in(6) => PatternKind::On { pattern: Box::new(pattern), clock: self.ident() }.into(),
            pattern => pattern,
        }
    }

    fn bare_pattern(&mut self, depth: u32) -> Pattern {
        let kind = match self.random.u8(..if depth == 0 { 5 } else { 7 }) {
            5 => PatternKind::List(self.many(2, 3, |it| it.bare_pattern(depth - 1))),
            6 => {
                let arguments = self.many(1, 2, |it| it.bare_pattern(depth - 1));
                PatternKind::Constructor { path: Path::new(self.path()), arguments }
            }
            0 => PatternKind::Any,
            1 => PatternKind::Unparsed(self.pick(ODD_TEXTS).into()),
            2 if self.wild => PatternKind::Literal(self.literal()),
            2 => PatternKind::Literal(Literal::integer(self.random.i128(-2..3))),
            _ => PatternKind::Path(self.path()),
        };
        Pattern { kind, origin: Origin::NOWHERE }
    }

    pub fn clock(&mut self, depth: u32) -> Clock {
        let variable = if self.one_in(5) { self.expr(depth) } else { Expr::path(self.path()) };
        let pattern = ClockTest::Match(self.pattern());
        Clock { variable, test: self.pick(&[ClockTest::True, ClockTest::False, pattern]) }
    }

    fn steps(&mut self, depth: u32) -> Vec<Step> {
        self.many(0, 3, |it| if it.one_in(2) { Step::Label(it.ident()) } else { Step::Index(it.expr(depth)) })
    }

    fn boxed(&mut self, depth: u32) -> Box<Expr> {
        Box::new(self.expr(depth))
    }

    fn exprs(&mut self, depth: u32) -> Vec<Expr> {
        self.many(0, 3, |it| it.expr(depth))
    }

    pub fn expr(&mut self, depth: u32) -> Expr {
        let kind = match depth.checked_sub(1).filter(|_| !self.one_in(5)) {
            None => self.leaf(),
            Some(depth) if self.one_in(3) => self.closed_form(depth),
            Some(depth) => self.operation(depth),
        };
        Expr { instance: self.instance(), ..kind.into() }
    }

    fn leaf(&mut self) -> ExprKind {
        match self.random.u8(..10) {
            0 => ExprKind::Hole,
            1 => ExprKind::Unparsed(self.pick(ODD_TEXTS).into()),
            2 => ExprKind::Last(self.name()),
            3 => ExprKind::Signal(self.name()),
            4..7 => ExprKind::Literal(self.literal()),
            _ => ExprKind::Path(self.path()),
        }
    }

    fn operation(&mut self, depth: u32) -> ExprKind {
        match self.random.u8(..14) {
            0..3 => ExprKind::Unary { op: self.pick(UnaryOp::ALL), operand: self.boxed(depth) },
            3 => ExprKind::Pre(self.boxed(depth)),
            4 => ExprKind::If { condition: self.boxed(depth), then: self.boxed(depth), otherwise: self.boxed(depth) },
            5 => ExprKind::Init { first: self.boxed(depth), rest: self.boxed(depth) },
            6 => ExprKind::When { flow: self.boxed(depth), clock: Box::new(self.clock(depth)) },
            7 => ExprKind::Repeat { value: self.boxed(depth), size: self.boxed(depth) },
            8 => ExprKind::Project { base: self.boxed(depth), steps: self.steps(depth) },
            9 => ExprKind::Slice { base: self.boxed(depth), from: self.boxed(depth), to: self.boxed(depth) },
            _ => {
                let op = if self.one_in(4) { InfixOp::Add } else { self.pick(InfixOp::ALL) };
                let operands =
                    if self.one_in(5) { self.exprs(depth) } else { vec![self.expr(depth), self.expr(depth)] };
                ExprKind::Infix { op, operands }
            }
        }
    }

    fn closed_form(&mut self, depth: u32) -> ExprKind {
        match self.random.u8(..18) {
            14 | 15 => {
                ExprKind::Rate { op: self.pick(RateOp::ALL), flow: self.boxed(depth), amount: self.boxed(depth) }
            }
            16 => ExprKind::Tail(self.boxed(depth)),
            17 => ExprKind::Cons { first: self.boxed(depth), rest: self.boxed(depth) },
            0 => ExprKind::List(Some(self.exprs(depth)).filter(|items| items.len() != 1).unwrap_or_default()),
            1 => ExprKind::Exclusive(self.exprs(depth)),
            2 => ExprKind::Array(self.exprs(depth)),
            3 => ExprKind::Cast { operand: self.boxed(depth), ty: Box::new(self.ty(0)) },
            4 => {
                let arms = self.many(0, 3, |it| CaseArm { pattern: it.pattern(), value: it.expr(depth) });
                ExprKind::Case { selector: self.boxed(depth), arms }
            }
            5 => ExprKind::Fby { flow: self.boxed(depth), delay: self.boxed(depth), initial: self.boxed(depth) },
            6 => ExprKind::Merge { clock: self.boxed(depth), branches: self.exprs(depth) },
            7 => ExprKind::Struct(self.many(0, 2, |it| FieldValue { label: it.ident(), value: it.expr(depth) })),
            8 => ExprKind::DynamicProject {
                base: self.boxed(depth),
                steps: self.steps(depth),
                fallback: self.boxed(depth),
            },
            9 => ExprKind::With { base: self.boxed(depth), steps: self.steps(depth), value: self.boxed(depth) },
            10 => ExprKind::Transpose { base: self.boxed(depth), first: self.boxed(depth), second: self.boxed(depth) },
            _ => ExprKind::Call { callee: self.callee(depth), arguments: self.exprs(depth) },
        }
    }

    fn callee(&mut self, depth: u32) -> Box<Callee> {
        let inner = depth.saturating_sub(1);
        let kind = match self.random.u8(..if depth == 0 { 6 } else { 11 }) {
            0 => CalleeKind::Missing,
            1 => CalleeKind::Unary(self.pick(UnaryOp::ALL)),
            2 => CalleeKind::Infix(self.pick(InfixOp::ALL)),
            3 => self.pick(&[CalleeKind::Make, CalleeKind::Flatten])(Path::new(self.path())),
            4 | 5 => CalleeKind::Operator { path: Path::new(self.path()), sizes: self.many(0, 1, |it| it.expr(inner)) },
            6 => CalleeKind::ActivateOnClock { operator: self.callee(inner), clock: Box::new(self.clock(inner)) },
            7 => CalleeKind::Restart { operator: self.callee(inner), condition: self.boxed(inner) },
            8 => {
                let (condition, fallback) = (self.boxed(inner), self.boxed(inner));
                CalleeKind::Activate { operator: self.callee(inner), condition, fallback, holds: self.one_in(2) }
            }
            _ => {
                let kind = self.pick(IteratorKind::ALL);
                let mut has = |usually: bool| usually != (self.wild && self.one_in(4));
                let has =
                    [kind.maps() && kind.folds(), kind.is_partial(), kind.is_partial() && kind.maps()].map(&mut has);
                CalleeKind::Iterate(Box::new(Iteration {
                    kind,
                    accumulators: has[0].then_some(2),
                    operator: *self.callee(inner),
                    size: self.expr(inner),
                    condition: has[1].then(|| self.expr(inner)),
                    defaults: has[2].then(|| self.expr(inner)),
                }))
            }
        };
        Box::new(Callee { instance: self.instance(), ..kind.into() })
    }

    /// At depth 0, it has no field, and so no note.
    pub fn ty(&mut self, depth: u32) -> Type {
        let inner = depth.saturating_sub(1);
        let kind = match self.random.u8(..if depth == 0 { 7 } else { 11 }) {
            10 => TypeKind::Applied { path: Path::new("P::Option"), arguments: self.many(1, 2, |it| it.ty(0)) },
            0 => TypeKind::Missing,
            1 => TypeKind::Unparsed(self.pick(ODD_TEXTS).into()),
            2 => TypeKind::Variable(self.name()),
            3 => TypeKind::Sized { signed: self.one_in(2), bits: self.boxed(inner) },
            4 => TypeKind::Named(self.path()),
            5 | 6 => TypeKind::Named(self.pick(&["bool", "int32", "real"]).into()),
            7 => {
                TypeKind::Struct(self.many(0, 3, |it| Field { name: it.ident(), ty: it.ty(inner), notes: it.notes() }))
            }
            _ => TypeKind::Array { element: Box::new(self.ty(inner)), size: self.boxed(1) },
        };
        kind.into()
    }

    pub fn type_definition(&mut self) -> TypeDefinition {
        let constructor = |it: &mut Self| Constructor {
            name: it.ident(),
            arguments: it.many(0, 2, |it| it.ty(0)),
            notes: it.notes(),
        };
        match self.random.u8(..4) {
            0 => TypeDefinition::Variant(Variant {
                parameters: self.many(0, 2, Self::ident),
                constructors: self.many(0, 3, constructor),
            }),
            1 => TypeDefinition::Enum(self.many(0, 3, |it| Enumerator { name: it.ident(), notes: it.notes() })),
            _ => TypeDefinition::Alias(self.ty(3)),
        }
    }

    fn variable(&mut self) -> Variable {
        Variable {
            is_clock: self.one_in(6),
            is_probe: self.one_in(6),
            is_hidden: self.one_in(6),
            rate: self
                .maybe(8, |it| Box::new(Rate { period: it.expr(1), offset: it.expr(0), origin: Origin::NOWHERE })),
            due: self.maybe(8, |it| it.boxed(1)),
            wcet: self.maybe(8, |it| it.boxed(1)),
            when: self.maybe(6, |it| Box::new(it.clock(0))),
            default: self.maybe(6, |it| it.boxed(2)),
            last: self.maybe(6, |it| it.boxed(2)),
            notes: self.notes(),
            ..Variable::new(self.ident(), Some(self.ty(0)))
        }
    }

    fn scope(&mut self, depth: u32) -> Scope {
        let is_plain = !self.one_in(3);
        Scope {
            signals: self.many(0, if is_plain { 0 } else { 2 }, |it| Signal { name: it.ident(), notes: it.notes() }),
            locals: self.many(0, if is_plain { 0 } else { 3 }, Self::variable),
            statements: self.many(0, 2, |it| it.statement(depth)),
            notes: if self.wild { self.notes() } else { Vec::new() },
        }
    }

    fn action(&mut self, depth: u32) -> Action {
        Action { scope: self.scope(depth), origin: Origin::NOWHERE, notes: self.notes() }
    }

    fn decision(&mut self, depth: u32) -> Decision {
        let [then, otherwise] = [(); 2].map(|()| match self.one_in(4) {
            true => Branch::Decision(Box::new(self.decision(depth))),
            false => Branch::Action(self.action(depth)),
        });
        Decision { condition: self.expr(2), then, otherwise, origin: Origin::NOWHERE, notes: self.notes() }
    }

    fn transition(&mut self, depth: u32, is_guarded: bool) -> Transition {
        let destination = match self.random.u8(..8) {
            0 => Destination::Missing,
            1 => {
                let mut branches = self.many(0, 2, |it| it.transition(depth, true));
                branches.extend(self.maybe(2, |it| it.transition(depth, false)));
                Destination::Fork(branches)
            }
            _ => Destination::State { name: self.ident(), entry: self.pick(&[Entry::Restart, Entry::Resume]) },
        };
        let (guard, actions) = (is_guarded.then(|| self.expr(2)), self.maybe(3, |it| it.action(depth)));
        Transition { guard, actions, destination, origin: Origin::NOWHERE, notes: self.notes() }
    }

    fn state(&mut self, depth: u32) -> State {
        State {
            name: self.ident(),
            is_initial: self.one_in(2),
            is_final: self.one_in(4),
            unless: self.many(0, 2, |it| it.transition(depth, true)),
            scope: self.scope(depth),
            until: self.many(0, 2, |it| it.transition(depth, true)),
            synchro: self.maybe(4, |it| it.transition(depth, false)),
            notes: self.notes(),
        }
    }

    fn statement(&mut self, depth: u32) -> Statement {
        let (name, inner) = (self.maybe(2, Self::ident), depth.saturating_sub(1));
        let returns = Returns { names: self.many(0, 2, Self::ident), open: self.one_in(2) };
        let kind = match self.random.u8(..if depth == 0 { 5 } else { 8 }) {
            0 => StatementKind::Emission {
                signals: self.many(0, 2, Self::ident),
                condition: self.maybe(2, |it| it.expr(2)),
            },
            1 => {
                let kind = self.pick(&[AssertionKind::Assume, AssertionKind::Guarantee]);
                StatementKind::Assertion(Assertion { kind, name: self.ident(), condition: self.expr(2) })
            }
            2..5 => {
                let target =
                    |it: &mut Self| it.maybe(2, Self::ident).map_or(Target::Discard(Origin::NOWHERE), Target::Variable);
                StatementKind::Equation { targets: self.many(0, 2, target), value: self.expr(4) }
            }
            5 => StatementKind::Automaton(Box::new(Automaton {
                name,
                states: self.many(0, 2, |it| it.state(inner)),
                returns,
            })),
            6 => StatementKind::IfBlock(Box::new(IfBlock { name, decision: self.decision(inner), returns })),
            _ => {
                let cases = self.many(0, 2, |it| WhenCase { pattern: it.pattern(), action: it.action(inner) });
                StatementKind::WhenBlock(Box::new(WhenBlock { name, selector: self.expr(2), cases, returns }))
            }
        };
        Statement { kind, origin: Origin::NOWHERE, notes: self.notes() }
    }

    fn declaration(&mut self, depth: u32) -> Declaration {
        let (name, imported, notes) = (self.ident(), self.one_in(4), self.notes());
        let visibility = self.pick(&[Visibility::Public, Visibility::Private]);
        let kind = self.pick(&[NumericKind::Numeric, NumericKind::Signed, NumericKind::Float]);
        match self.random.u8(u8::from(depth == 0)..9) {
            0 => Declaration::Package(Package {
                name,
                visibility,
                declarations: self.many(0, 3, |it| it.declaration(depth - 1)),
                notes,
            }),
            1 => Declaration::Open(Open { package: Path::new(self.path()), notes }),
            2 => {
                let (definition, kind) = ((!imported).then(|| self.type_definition()), imported.then_some(kind));
                Declaration::Type(TypeDeclaration { name, visibility, imported, definition, kind, notes })
            }
            3 => Declaration::Group(Group { name, visibility, members: self.many(0, 2, |it| it.ty(0)), notes }),
            4 => Declaration::Sensor(Sensor { name, ty: self.ty(0), notes }),
            5 => {
                let value = (!imported).then(|| self.expr(3));
                Declaration::Constant(Constant { name, visibility, imported, ty: self.ty(0), value, notes })
            }
            _ => {
                let interface = Interface {
                    name,
                    kind: self.pick(&[OperatorKind::Node, OperatorKind::Function]),
                    visibility,
                    imported,
                    sizes: self.many(0, 2, |it| SizeParameter { name: it.ident(), notes: it.notes() }),
                    inputs: self.many(0, 3, Self::variable),
                    outputs: self.many(0, 2, Self::variable),
                    constraints: self.many(0, 2, |it| Constraint { variable: it.ident(), kind }),
                    specializes: self.maybe(5, |it| Path::new(it.path())),
                    wcet: self.maybe(8, |it| it.boxed(1)),
                    notes,
                };
                Declaration::Operator(Arc::new(Operator {
                    interface,
                    body: (!imported).then(|| self.scope(2)),
                    damaged: false,
                }))
            }
        }
    }

    pub fn file(&mut self) -> File {
        let notes = if self.wild { self.notes() } else { Vec::new() };
        File { declarations: self.many(0, 4, |it| it.declaration(2)), notes, ..File::default() }
    }
}
