//! Expressions over arrays and structures (reference, 8.4).

use syncline_model::{Name, ast};

use super::demand::Reason;
use super::unify::{FAULTY, Ty};
use super::{Typer, Types};
use crate::codes;
use crate::instances::Condition;
use crate::typed::{ExprId, ExprKind, InfixOp, MAX_TYPE_DEPTH, NumericKind, Size, Step, Type, Value};

/// The steps of a projection, the type that they lead to, and the labels among them with what each applies to.
struct Walk {
    steps: Box<[Step]>,
    ty: Ty,
    labels: Vec<(usize, Ty, Name)>,
}

impl Typer<'_> {
    pub(super) fn array(&mut self, source: &ast::Expr, items: &[ast::Expr]) -> ExprId {
        let items = self.items(items);
        let flows = self.flows(&items);
        let Some(&(first, element)) = flows.first() else {
            self.report(codes::BAD_SIZE.at(source.origin, "an array needs one element at least"));
            return self.faulty(source.origin.0, 1);
        };
        let reason = Reason::Like("the elements of an array", self.tree[first].place);
        let agree = flows.iter().all(|&(item, ty)| ty != FAULTY && self.conform(item, ty, element, reason));
        let ty = if agree { self.solver.array(element, Size::Number(flows.len() as i64)) } else { FAULTY };
        self.node(source, ExprKind::Array(items), &[ty])
    }

    pub(super) fn structure(&mut self, source: &ast::Expr, fields: &[ast::FieldValue]) -> ExprId {
        let is_sound = self.check_labels(fields.iter().map(|field| field.label), source.origin.0);
        let values: Box<[_]> = fields.iter().map(|field| self.single(&field.value, "a field").0).collect();
        let types = fields.iter().zip(&values).map(|(field, &value)| (field.label.name, self.type_of(value))).collect();
        let ty = if is_sound { self.solver.structure(types) } else { FAULTY };
        self.node(source, ExprKind::Struct(values), &[ty])
    }

    pub(super) fn repeat(&mut self, source: &ast::Expr, value: &ast::Expr, size: &ast::Expr) -> ExprId {
        let value = self.expr(value);
        let size = self.positive_size(size, "the size of an array");
        let types: Types = self.types_of(value).into_iter().map(|ty| self.solver.array(ty, size)).collect();
        self.node(source, ExprKind::Repeat { value, size }, &types)
    }

    pub(super) fn project(&mut self, source: &ast::Expr, base: &ast::Expr, steps: &[ast::Step]) -> ExprId {
        let (base, ty) = self.single(base, "what is projected");
        let Walk { steps, ty, labels } = self.walk(source, ty, steps, false);
        let id = self.node(source, ExprKind::Project { base, steps }, &[ty]);
        self.await_labels(id, labels)
    }

    /// A dynamic projection with its default, or a `with` with its new value.
    pub(super) fn dynamic(
        &mut self,
        source: &ast::Expr,
        base: &ast::Expr,
        steps: &[ast::Step],
        last: &ast::Expr,
    ) -> ExprId {
        let (base, whole) = self.single(base, "what is projected");
        let Walk { steps, ty: part, labels } = self.walk(source, whole, steps, true);
        let id = if matches!(source.kind, ast::ExprKind::With { .. }) {
            let value = self.expect(last, &[part], "the new value");
            self.node(source, ExprKind::With { base, steps, value }, &[whole])
        } else {
            let fallback = self.expect(last, &[part], "the default of a projection");
            self.node(source, ExprKind::DynamicProject { base, steps, fallback }, &[part])
        };
        self.await_labels(id, labels)
    }

    fn await_labels(&mut self, id: ExprId, labels: Vec<(usize, Ty, Name)>) -> ExprId {
        self.pending.labels.extend(labels.into_iter().map(|(position, ty, name)| (id, position, ty, name)));
        id
    }

    fn walk(&mut self, source: &ast::Expr, mut ty: Ty, sources: &[ast::Step], is_dynamic: bool) -> Walk {
        if sources.is_empty() {
            self.unfinished(source.origin.0, "a label or an index");
            ty = FAULTY;
        }
        let (mut steps, mut labels) = (Vec::with_capacity(sources.len()), Vec::new());
        for step in sources {
            match step {
                ast::Step::Label(label) => {
                    labels.push((steps.len(), ty, label.name));
                    steps.push(Step::Field(0));
                    ty = self.field(ty, label.name, label.origin.0);
                }
                ast::Step::Index(index) if is_dynamic => {
                    steps.push(Step::Dynamic(self.dynamic_index(index)));
                    ty = self.element(ty, None, index.origin.0);
                }
                ast::Step::Index(source) => {
                    let index = self.static_index(source);
                    steps.push(Step::Index(index));
                    ty = self.element(ty, Some(index), source.origin.0);
                }
            }
        }
        Walk { steps: steps.into(), ty, labels }
    }

    fn static_index(&mut self, source: &ast::Expr) -> Size {
        let reported = self.findings.diagnostics.len();
        let index = self.size(source);
        for error in self.findings.diagnostics[reported..].iter_mut().filter(|error| codes::NOT_STATIC.is_of(error)) {
            error.help.get_or_insert_with(|| "an index that changes needs a default: `(a.[i] default 0)`".to_owned());
        }
        index
    }

    fn dynamic_index(&mut self, source: &ast::Expr) -> ExprId {
        if let Some(index) = self.as_static(source) {
            if let Some((ty, wrapped)) = self.as_flow(source).filter(|&(_, wrapped)| wrapped != index.into()) {
                let ty = self.type_text(ty);
                let message = format!("this index is {index}, but as a flow of `{ty}` it would wrap to {wrapped}");
                let warning = codes::WRAPS.at(source.origin, message);
                let note = "an index made of constants is a size, which is computed in 64 bits";
                self.report(warning.with_note(note).with_help("give the constants a type that holds the result"));
            }
            let ty = if i32::try_from(index).is_ok() { Type::INT32 } else { Type::INT64 };
            return self.node(source, ExprKind::Value(Value::Integer(index.into())), &[Ty::Known(ty)]);
        }
        let (id, ty) = self.single(source, "an index");
        self.constrain(ty, NumericKind::Integer, source.origin.0, &|| "an index".to_owned());
        self.pending.fallbacks.push((ty, Ty::Known(Type::INT32)));
        id
    }

    pub(super) fn slice(&mut self, source: &ast::Expr, base: &ast::Expr, from: &ast::Expr, to: &ast::Expr) -> ExprId {
        let (place, base_place) = (source.origin.0, base.origin.0);
        let (base, whole) = self.single(base, "what is sliced");
        let (first, last) = (self.size(from), self.size(to));
        let is_sound = ![first, last].contains(&Size::Error) && self.require(Condition::Slice { first, last }, place);
        let element =
            if is_sound { self.element(whole, Some(last), to.origin.0) } else { self.element(whole, None, base_place) };
        let span = if is_sound { self.combine(last, InfixOp::Subtract, first, place) } else { Size::Error };
        let size = self.combine(span, InfixOp::Add, Size::Number(1), place);
        let ty = self.solver.array(element, size);
        self.node(source, ExprKind::Slice { base, from: first }, &[ty])
    }

    pub(super) fn transpose(&mut self, source: &ast::Expr, base: &ast::Expr, dimensions: [&ast::Expr; 2]) -> ExprId {
        let (base, ty) = self.single(base, "what is transposed");
        let dimensions =
            dimensions.map(|dimension| match self.positive_size(dimension, "a dimension of `transpose`") {
                Size::Number(number) => Some(number.min(i64::from(MAX_TYPE_DEPTH) + 1) as u32),
                Size::Error => None,
                _ => {
                    self.report(
                        codes::NOT_STATIC.at(dimension.origin, "a dimension cannot depend on a size parameter"),
                    );
                    None
                }
            });
        let [Some(a), Some(b)] = dimensions else { return self.faulty(source.origin.0, 1) };
        let (first, second) = (a.min(b), a.max(b));
        let ty = self.transposition(ty, first as usize, second as usize, source.origin.0);
        self.node(source, ExprKind::Transpose { base, first, second }, &[ty])
    }
}
