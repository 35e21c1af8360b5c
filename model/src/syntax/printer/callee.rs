//! Callees, clocks and patterns.

use super::layout::Break;
use super::{Printer, Style};
use crate::ast::{Callee, CalleeKind, Clock, ClockTest, Expr, ExprKind, Iteration, LiteralValue, Pattern, PatternKind};

impl Printer<'_> {
    pub(super) fn callee(&mut self, callee: &Callee) {
        let is_bare = match &callee.kind {
            CalleeKind::Operator { sizes, .. } => sizes.is_empty(),
            kind => matches!(kind, CalleeKind::Unary(_) | CalleeKind::Infix(_) | CalleeKind::Missing),
        };
        self.group(|printer| {
            printer.put_if(!is_bare, "(");
            printer.instance(callee.instance);
            printer.callee_kind(&callee.kind);
            printer.put_if(!is_bare, ")");
        });
    }

    fn callee_kind(&mut self, kind: &CalleeKind) {
        match kind {
            CalleeKind::Operator { path, sizes } => {
                self.path(&path.text);
                if !sizes.is_empty() {
                    self.exprs(" <<", sizes, ">>");
                }
            }
            CalleeKind::Unary(op) => self.put(&format!("{}$", op.text())),
            CalleeKind::Infix(op) => self.put(&format!("${}$", op.text())),
            CalleeKind::Make(path) | CalleeKind::Flatten(path) => {
                self.put(if matches!(kind, CalleeKind::Make(_)) { "make " } else { "flatten " });
                self.path(&path.text);
            }
            CalleeKind::Iterate(iteration) => self.iteration(iteration),
            CalleeKind::ActivateOnClock { operator, clock } => {
                self.every("activate ", operator);
                self.clock(clock);
            }
            CalleeKind::Activate { operator, condition, fallback, holds } => {
                self.every("activate ", operator);
                self.expr(condition);
                self.clause(if *holds { " initial default " } else { " default " }, Some(fallback));
            }
            CalleeKind::Restart { operator, condition } => {
                self.every("restart ", operator);
                self.expr(condition);
            }
            CalleeKind::Missing => self.put("_"),
        }
    }

    fn every(&mut self, keyword: &str, operator: &Callee) {
        self.put(keyword);
        self.callee(operator);
        self.put_breaking(Break::Fill, " every ");
    }

    pub(super) fn clause(&mut self, keyword: &str, value: Option<&Expr>) {
        if let Some(value) = value {
            self.put_breaking(Break::Fill, keyword);
            self.expr(value);
        }
    }

    fn iteration(&mut self, iteration: &Iteration) {
        let Iteration { kind, accumulators, operator, size, condition, defaults } = iteration;
        let (mut accumulators, mut condition, mut defaults) = (*accumulators, condition.as_ref(), defaults.as_ref());
        let (hole, nothing) = (Expr::hole(), Expr::list(Vec::new()));
        // Scade text has just the parts that the iterator uses.
        if self.style == Style::Scade {
            accumulators = accumulators.filter(|_| kind.maps() && kind.folds());
            condition = kind.is_partial().then(|| condition.unwrap_or(&hole));
            defaults = defaults.or((!kind.folds()).then_some(&nothing)).filter(|_| kind.is_partial() && kind.maps());
        }
        self.put(kind.text());
        if let Some(count) = accumulators {
            self.put(&format!(" {count}"));
        }
        self.put(" ");
        self.callee(operator);
        self.exprs(" <<", std::slice::from_ref(size), ">>");
        self.clause(" if ", condition);
        self.clause(" default ", defaults);
    }

    pub(super) fn clock(&mut self, clock: &Clock) {
        self.put(match clock.test {
            ClockTest::True => "",
            ClockTest::False => "not ",
            ClockTest::Match(_) => "(",
        });
        let is_name = matches!(clock.variable.kind, ExprKind::Path(_) | ExprKind::Hole | ExprKind::Unparsed(_));
        self.put_if(!is_name, "?(");
        self.expr(&clock.variable);
        self.put_if(!is_name, ")");
        if let ClockTest::Match(pattern) = &clock.test {
            self.put(" match ");
            self.pattern(pattern);
            self.put(")");
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Any => self.put("_"),
            PatternKind::Literal(literal) if self.style == Style::Scade => match literal.value() {
                Some(LiteralValue::Float { .. }) | None => self.unparsed(&literal.text),
                Some(_) => self.put(literal.text.trim_start_matches('+')),
            },
            PatternKind::Literal(literal) => self.literal(*literal),
            PatternKind::Path(path) => self.path(path),
            PatternKind::Constructor { path, arguments } => {
                self.path(&path.text);
                self.bracketed("(", arguments, ")", Self::pattern);
            }
            PatternKind::List(items) => self.bracketed("(", items, ")", Self::pattern),
            PatternKind::On { pattern, clock } => {
                self.pattern(pattern);
                self.put(" on ");
                self.name(&clock.name);
            }
            PatternKind::Unparsed(text) => self.unparsed(text),
        }
    }
}
