//! Expressions, with no more parentheses than the tree needs.

use super::layout::Break;
use super::{Printer, Style};
use crate::Name;
use crate::ast::{CalleeKind, CaseArm, Expr, ExprKind, InfixOp, Literal, RateOp, Step, UnaryOp};
use crate::syntax::quoting::quote;
use crate::syntax::token::{Priority, is_word_byte};

/// The operators on either side of an expression, which could take a part of it.
#[derive(Clone, Copy)]
struct Between {
    before: Priority,
    after: Priority,
}

const FREE: Between = Between { before: Priority::Lowest, after: Priority::Lowest };

fn is_regular(op: InfixOp, operands: &[Expr]) -> bool {
    operands.len() == 2 || (operands.len() > 2 && op.chains())
}

impl Printer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) {
        self.operand(expr, FREE);
    }

    pub(super) fn exprs(&mut self, opener: &str, exprs: &[Expr], closer: &str) {
        self.bracketed(opener, exprs, closer, Self::expr);
    }

    /// In parentheses, unless it is a name, a number or the like.
    pub(super) fn closed_expr(&mut self, expr: &Expr) {
        self.enclosed_if(self.priority(expr) < Priority::Postfix, expr, FREE);
    }

    /// The priority of the operator that `expr` starts with.
    fn prefix_priority(&self, expr: &Expr) -> Option<Priority> {
        match &expr.kind {
            ExprKind::Unary { op, .. } => Some(Priority::of_unary(*op)),
            ExprKind::Pre(_) => Some(Priority::Pre),
            ExprKind::If { .. } => Some(Priority::If),
            ExprKind::Literal(literal) if literal.is_signed() && self.style != Style::Stored => Some(Priority::Sign),
            _ => None,
        }
    }

    fn priority(&self, expr: &Expr) -> Priority {
        match &expr.kind {
            ExprKind::Infix { op, operands } if is_regular(*op, operands) => Priority::of_infix(*op),
            ExprKind::Init { .. } => Priority::Init,
            ExprKind::When { .. } | ExprKind::Rate { .. } => Priority::When,
            ExprKind::Repeat { .. } => Priority::Repeat,
            ExprKind::Project { .. } | ExprKind::Slice { .. } => Priority::Postfix,
            _ => self.prefix_priority(expr).unwrap_or(Priority::Atom),
        }
    }

    fn operand(&mut self, expr: &Expr, between: Between) {
        let own = self.priority(expr);
        let loses_start = match self.prefix_priority(expr) {
            // Nothing can take from the start of `if`, but `1 + if c then a else b` would mislead.
            Some(_) => own == Priority::If && between.before > Priority::If,
            None => !own.takes_from(between.before),
        };
        self.enclosed_if(loses_start || between.after.takes_from(own), expr, between);
    }

    fn enclosed_if(&mut self, enclosed: bool, expr: &Expr, between: Between) {
        self.put_if(enclosed, "(");
        self.ranged(expr.origin, |printer| printer.bare(expr, if enclosed { FREE } else { between }));
        self.put_if(enclosed, ")");
    }

    /// The short pragma before a token.
    pub(super) fn instance(&mut self, instance: Option<Name>) {
        let Some(name) = instance.filter(|_| self.style != Style::Display) else { return };
        self.put("#");
        if !name.is_empty() && name.bytes().all(is_word_byte) && name != "pragma" && name != "end" {
            self.put(&name);
        } else if self.style == Style::Stored {
            self.put(&quote(&name, '"'));
        } else {
            self.put(&name.replace(|character: char| !character.is_ascii_alphanumeric(), "_"));
            self.put("_");
        }
        self.put(" ");
    }

    fn has_instance(&self, expr: &Expr) -> bool {
        expr.instance.is_some() && self.style != Style::Display
    }

    /// A token after an operand, with a space before it if it has an instance name.
    fn suffix(&mut self, expr: &Expr, token: &str) {
        self.put_if(self.has_instance(expr), " ");
        self.instance(expr.instance);
        self.put(token);
    }

    fn infix_token(&mut self, instance: Option<Name>, token: &str) {
        self.put_breaking(Break::Fill, " ");
        self.instance(instance);
        self.put(token);
        self.put(" ");
    }

    pub(super) fn literal(&mut self, literal: Literal) {
        match self.style {
            _ if literal.value().is_none() => self.unparsed(&literal.text),
            Style::Scade => self.put(&literal.with_point().text),
            Style::Stored | Style::Display => self.put(&literal.text),
        }
    }

    fn bare(&mut self, expr: &Expr, between: Between) {
        let own = self.priority(expr);
        let (left, right) = (Between { after: own, ..between }, Between { before: own, ..between });
        match &expr.kind {
            ExprKind::Infix { op, operands } if is_regular(*op, operands) => self.chain(expr, *op, operands, between),
            ExprKind::Init { first, rest } => self.group(|printer| {
                printer.operand(first, left);
                printer.infix_token(expr.instance, "->");
                printer.operand(rest, right);
            }),
            ExprKind::When { flow, clock } => {
                self.operand(flow, left);
                self.put(" ");
                self.instance(expr.instance);
                self.put("when ");
                self.clock(clock);
            }
            ExprKind::Rate { op, flow, amount } => {
                // A `/` after a shift would be read as part of its amount.
                let is_exposed = *op == RateOp::Shift && between.after == Priority::Product;
                self.put_if(is_exposed, "(");
                self.operand(flow, left);
                self.put(" ");
                self.instance(expr.instance);
                self.put(op.text());
                self.put(" ");
                self.closed_expr(amount);
                self.put_if(is_exposed, ")");
            }
            ExprKind::Repeat { value, size } => {
                self.operand(value, left);
                self.suffix(expr, "^");
                self.closed_expr(size);
            }
            ExprKind::Project { base, steps } => {
                self.base(base, expr);
                self.suffix(expr, "");
                self.steps(steps);
            }
            ExprKind::Slice { base, from, to } => {
                self.base(base, expr);
                self.suffix(expr, "[");
                self.expr(from);
                self.put(" .. ");
                self.expr(to);
                self.put("]");
            }
            ExprKind::Cast { .. }
            | ExprKind::DynamicProject { .. }
            | ExprKind::With { .. }
            | ExprKind::Tail(_)
            | ExprKind::Cons { .. } => {
                self.group(|printer| printer.parenthesised_form(expr));
            }
            ExprKind::Case { selector, arms } => self.group(|printer| printer.case(expr, selector, arms)),
            _ => {
                self.instance(expr.instance);
                self.prefix_form(expr, right);
            }
        }
    }

    /// Whether the parser would read `inner`, the first operand of `outer`, as a part of the same node.
    fn would_merge(&self, inner: &Expr, outer: &Expr) -> bool {
        let is_alike = match (&inner.kind, &outer.kind) {
            (ExprKind::Infix { op, operands }, ExprKind::Infix { op: outer, .. }) => {
                op == outer && op.chains() && is_regular(*op, operands)
            }
            (ExprKind::Project { .. }, ExprKind::Project { .. }) => true,
            (ExprKind::Project { .. }, ExprKind::Slice { .. }) => inner.instance.is_some(),
            _ => false,
        };
        is_alike && self.style != Style::Display
    }

    fn chain(&mut self, expr: &Expr, op: InfixOp, operands: &[Expr], between: Between) {
        let own = Priority::of_infix(op);
        self.group(|printer| {
            for (index, operand) in operands.iter().enumerate() {
                if index > 0 {
                    printer.infix_token(expr.instance.filter(|_| index == 1), op.text());
                }
                let before = if index == 0 { between.before } else { own };
                let after = if index + 1 == operands.len() { between.after } else { own };
                if index == 0 && printer.would_merge(operand, expr) {
                    printer.enclosed_if(true, operand, FREE);
                } else {
                    printer.operand(operand, Between { before, after });
                }
            }
        });
    }

    /// What a projection, slice or update applies to.
    fn base(&mut self, base: &Expr, outer: &Expr) {
        // A dot after a number would be read as its decimal point.
        let is_literal = matches!(base.kind, ExprKind::Literal(_));
        let enclosed = is_literal || self.priority(base) < Priority::Postfix || self.would_merge(base, outer);
        self.enclosed_if(enclosed, base, FREE);
    }

    fn steps(&mut self, steps: &[Step]) {
        self.put_if(steps.is_empty(), "[?]");
        for step in steps {
            match step {
                Step::Label(label) => {
                    self.put(".");
                    self.name(&label.name);
                }
                Step::Index(index) => self.exprs("[", std::slice::from_ref(index), "]"),
            }
        }
    }

    fn parenthesised_form(&mut self, expr: &Expr) {
        self.put("(");
        match &expr.kind {
            ExprKind::Cast { operand, ty } => {
                self.expr(operand);
                self.suffix(expr, ": ");
                self.ty(ty);
            }
            ExprKind::DynamicProject { base, steps, fallback } => {
                self.base(base, expr);
                self.suffix(expr, if matches!(steps.first(), Some(Step::Label(_))) { ". " } else { "." });
                self.steps(steps);
                self.put_breaking(Break::Fill, " default ");
                self.expr(fallback);
            }
            ExprKind::Tail(flow) => {
                self.instance(expr.instance);
                self.put("tail of ");
                self.expr(flow);
            }
            ExprKind::Cons { first, rest } => {
                self.expr(first);
                self.infix_token(expr.instance, "before");
                self.expr(rest);
            }
            ExprKind::With { base, steps, value } => {
                self.expr(base);
                self.infix_token(expr.instance, "with");
                self.steps(steps);
                self.put(" = ");
                self.expr(value);
            }
            _ => {}
        }
        self.put(")");
    }

    fn case(&mut self, expr: &Expr, selector: &Expr, arms: &[CaseArm]) {
        self.put("(");
        self.instance(expr.instance);
        self.put("case ");
        self.expr(selector);
        self.put(if arms.is_empty() { " of ?" } else { " of" });
        for arm in arms {
            self.put_breaking(Break::All, " | ");
            self.pattern(&arm.pattern);
            self.put(": ");
            self.expr(&arm.value);
        }
        self.put(")");
    }

    /// The forms whose instance name comes first.
    fn prefix_form(&mut self, expr: &Expr, right: Between) {
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(*literal),
            ExprKind::Path(path) => self.path(path),
            ExprKind::Last(name) | ExprKind::Signal(name) => {
                self.put_if(matches!(expr.kind, ExprKind::Last(_)), "last ");
                self.quoted_name(name);
            }
            ExprKind::List(items) => {
                self.exprs("(", items, if items.len() == 1 && self.style == Style::Stored { ",)" } else { ")" });
            }
            ExprKind::Unary { op, operand } => self.unary(*op, operand, right),
            ExprKind::Pre(operand) => {
                self.put("pre ");
                self.operand(operand, right);
            }
            ExprKind::If { .. } => self.group(|printer| printer.conditional(expr, right)),
            ExprKind::Infix { op, operands } => self.exprs(&format!("?${}$(", op.text()), operands, ")"),
            ExprKind::Exclusive(items) => self.exprs("#(", items, ")"),
            ExprKind::Array(items) => self.exprs("[", items, "]"),
            ExprKind::Struct(fields) => self.braced(fields, |printer, field| {
                printer.name(&field.label.name);
                printer.put(": ");
                printer.expr(&field.value);
            }),
            ExprKind::Fby { flow, delay, initial } => {
                self.sections("fby(", &[(flow, true), (delay, false), (initial, true)], ")");
            }
            ExprKind::Transpose { base, first, second } => {
                self.sections("transpose(", &[(base, false), (first, false), (second, false)], ")");
            }
            ExprKind::Merge { clock, branches } => {
                let sections: Vec<_> =
                    [(&**clock, false)].into_iter().chain(branches.iter().map(|flows| (flows, true))).collect();
                self.sections("merge(", &sections, if branches.is_empty() { "; ?)" } else { ")" });
            }
            ExprKind::Call { callee, arguments } => {
                self.put_if(self.has_instance(expr), "(");
                self.callee(callee);
                self.exprs("(", arguments, ")");
                self.put_if(self.has_instance(expr), ")");
            }
            ExprKind::Unparsed(text) => self.unparsed(text),
            _ => self.put("_"),
        }
    }

    /// Parts between semicolons, each with whether it may be a bare list.
    fn sections(&mut self, opener: &str, sections: &[(&Expr, bool)], closer: &str) {
        self.group(|printer| {
            printer.put(opener);
            printer.joined(sections, ";", Break::Fill, |printer, &(section, is_list)| match &section.kind {
                ExprKind::List(items) if is_list && items.len() > 1 && !printer.has_instance(section) => {
                    printer.exprs("", items, "");
                }
                _ => printer.expr(section),
            });
            printer.put(closer);
        });
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, right: Between) {
        let is_sign = matches!(op, UnaryOp::Negate | UnaryOp::Plus);
        self.put(op.text());
        self.put_if(!is_sign, " ");
        let first = self.first_token_owner(operand, right.before);
        let starts_with_sign = match &first.kind {
            ExprKind::Literal(literal) => literal.is_signed() || (is_sign && self.style == Style::Stored),
            ExprKind::Unary { op, .. } => matches!(op, UnaryOp::Negate | UnaryOp::Plus),
            _ => false,
        };
        let misleads = match op {
            // `--` starts a comment, and in the stored syntax `-3` is one literal.
            UnaryOp::Negate | UnaryOp::Plus => {
                starts_with_sign
                    || matches!(first.kind, ExprKind::Call { ref callee, .. } if matches!(callee.kind, CalleeKind::Unary(_)))
            }
            // These words can also be names, which `-` or `[` would go on from.
            UnaryOp::ToInt | UnaryOp::ToReal | UnaryOp::BitNot => {
                starts_with_sign
                    || match &first.kind {
                        ExprKind::Path(path) => InfixOp::from_text(path.split(':').next().unwrap_or("")).is_some(),
                        kind => matches!(kind, ExprKind::Array(_)),
                    }
            }
            UnaryOp::Not | UnaryOp::Reverse => false,
        };
        if misleads { self.enclosed_if(true, operand, FREE) } else { self.operand(operand, right) }
    }

    /// The node whose own token starts `expr`, as far as it is printed without parentheses after `before`.
    fn first_token_owner<'e>(&self, mut expr: &'e Expr, before: Priority) -> &'e Expr {
        while self.priority(expr).takes_from(before) {
            expr = match &expr.kind {
                ExprKind::Infix { op, operands } if is_regular(*op, operands) => &operands[0],
                ExprKind::When { flow: first, .. }
                | ExprKind::Rate { flow: first, .. }
                | ExprKind::Repeat { value: first, .. }
                | ExprKind::Project { base: first, .. }
                | ExprKind::Slice { base: first, .. } => first,
                _ => break,
            };
        }
        expr
    }

    /// An `if`, and those that follow its `else`, as one ladder.
    fn conditional(&mut self, mut expr: &Expr, right: Between) {
        let mut rungs = 0;
        while let ExprKind::If { condition, then, otherwise } = &expr.kind
            && (rungs == 0 || !right.after.takes_from(Priority::If))
        {
            if rungs > 0 {
                self.out.start_range(expr.origin.0);
                self.instance(expr.instance);
            }
            self.group(|printer| {
                printer.put("if ");
                printer.expr(condition);
                printer.put_breaking(Break::Fill, " then ");
                printer.enclosed_if(matches!(then.kind, ExprKind::If { .. }), then, FREE);
            });
            self.put_breaking(Break::All, " else ");
            (expr, rungs) = (otherwise, rungs + 1);
        }
        self.operand(expr, right);
        (1..rungs).for_each(|_| self.out.end_range());
    }
}
