//! Moves blocks from one scope into another of the same operator.

use indexmap::IndexMap;
use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rustc_hash::{FxHashMap, FxHashSet};

use super::clipboard::{placements_of, subgraph};
use super::insert::merge;
use super::mentions::{self, Role, names_in};
use super::pages::page_of;
use super::site::Site;
use super::wiring::{Pin, add_equation, add_wire};
use super::{Created, Editor, Outcome, Refusal, numbered, refuse};
use crate::ast::{self, Expr, ExprKind};
use crate::graph::*;
use crate::{ElementId, Name, Place};

/// Some blocks of one scope.
pub struct Selection<'a> {
    pub owner: Site<'a>,
    pub scope: &'a Scope,
    pub ids: FxHashSet<ElementId>,
}

impl Selection<'_> {
    pub fn contains(&self, (block, _): Pin) -> bool {
        self.ids.contains(&self.scope.graph[block].tag.id)
    }

    /// Each output pin with wires that cross the border of the selection, and the input pins that these reach, in
    /// the order of the latter.
    pub fn crossings(&self) -> IndexMap<Pin, Vec<Pin>> {
        let mut crossings = IndexMap::<_, Vec<_>>::new();
        let mut wires: Vec<_> = self.scope.graph.edge_references().collect();
        wires.sort_by_key(|wire| (wire.target(), wire.weight().to_pin));
        for wire in wires {
            let (from, to) = ((wire.source(), wire.weight().from_pin), (wire.target(), wire.weight().to_pin));
            if self.contains(from) != self.contains(to) {
                crossings.entry(from).or_default().push(to);
            }
        }
        crossings
    }

    pub fn reads(&self, source: Pin, variable: Name) -> bool {
        self.plain_value(source).is_some_and(|value| value.kind == ExprKind::Path(variable))
    }

    /// The value of a block that is just a name or a literal, and so is the same wherever it is.
    pub fn plain_value(&self, (block, _): Pin) -> Option<&Expr> {
        let value = &self.scope.graph[block].equation()?.value;
        matches!(value.kind, ExprKind::Path(_) | ExprKind::Literal(_) | ExprKind::Signal(_)).then_some(value)
    }
}

impl<'a> Editor<'a> {
    /// Those of `blocks` that are in the scope of the outermost one.
    pub(super) fn selection(&self, blocks: &[ElementId]) -> Outcome<Selection<'a>> {
        let ids: FxHashSet<_> = blocks.iter().copied().collect();
        let is_selected =
            |element: Element<'_>| matches!(element, Element::Block(block) if ids.contains(&block.tag.id));
        let first = Site::first(self.before.units.iter(), &is_selected)
            .ok_or_else(|| Refusal::new("select some blocks first"))?;
        let owner = first.owner()?;
        Ok(Selection { scope: owner.scope()?, owner, ids })
    }

    /// The type of the flow at an output pin. Without the checker's word, only a declared one is known.
    pub(super) fn type_at(&self, selection: &Selection<'_>, (index, pin): Pin) -> ast::Type {
        let block = &selection.scope.graph[index];
        let declared = || match (block.outputs().get(usize::from(pin))?, &block.equation()?.value.kind) {
            (Output::Wire(Some(variable)), _) => variable.item.ty.clone(),
            (_, &(ExprKind::Path(name) | ExprKind::Last(name))) => match selection.owner.lookup(name)? {
                Element::Variable(variable) => variable.item.ty.clone(),
                _ => None,
            },
            _ => None,
        };
        let checked = (self.wire_types)(Place::Output { block: block.tag.id, pin });
        checked.or_else(declared).unwrap_or(ast::TypeKind::Missing.into())
    }

    /// A block that puts `value` on wires to `targets`.
    pub(super) fn add_read(&mut self, scope: &mut Scope, value: Expr, targets: &[Pin]) -> ElementId {
        let read = add_equation(scope, self.tag(), value, vec![Output::Wire(None)]);
        targets.iter().for_each(|&target| add_wire(scope, self.tag(), (read, 0), target));
        scope.graph[read].tag.id
    }

    /// A block that defines `variable` from `source`.
    pub(super) fn add_write(&mut self, scope: &mut Scope, variable: Name, source: Pin) -> ElementId {
        let write = add_equation(scope, self.tag(), Expr::hole(), vec![Output::Variable(variable)]);
        add_wire(scope, self.tag(), source, (write, 0));
        scope.graph[write].tag.id
    }

    pub(super) fn move_to_scope(&mut self, blocks: &[ElementId], owner: ElementId) -> Created {
        let (selection, target) = (self.selection(blocks)?, self.site(owner)?);
        let (source, operator) = (&selection.owner, target.operator()?);
        target.scope()?;
        if source.id() == owner {
            return Ok(Vec::new());
        }
        let is_moved =
            |element: Element<'_>| matches!(element, Element::Block(block) if selection.ids.contains(&block.tag.id));
        if target.trail().any(is_moved) {
            return refuse("a block cannot go inside itself");
        }
        let shared = source.scopes().iter().zip(target.scopes()).take_while(|(left, right)| left.0 == right.0).count();
        let Some(&(common, _)) = target.scopes()[..shared].last() else {
            return refuse("cut and paste to move blocks to another operator");
        };
        let (mut moved, mut kept) = (subgraph(selection.scope, &selection.ids), selection.scope.clone());
        let placements = placements_of(&moved, &operator.layout);
        let (variables, created) = self.bridge(&selection, &mut moved, &mut kept)?;
        *self.equations_mut(source)? = kept;
        let used = self.outer_names(&mut moved, source);
        self.check_nothing_hides(&used, source, &target, common)?;
        self.hoist(used, source, shared, common)?;
        self.scope_mut(&self.site(common)?)?.locals.extend(variables);
        merge(self.equations_mut(&target)?, moved);
        self.move_placements(&selection, &target, placements)?;
        Ok(created)
    }

    /// Takes the selection out of `kept`, and replaces the wires that it cuts. Gives new variables and new blocks.
    fn bridge(
        &mut self,
        selection: &Selection<'_>,
        moved: &mut Scope,
        kept: &mut Scope,
    ) -> Outcome<(Vec<Tagged<ast::Variable>>, Vec<ElementId>)> {
        let mut taken = names_in(&selection.owner.operator()?.definition, selection.owner.unit.dialect);
        let (mut variables, mut created) = (Vec::new(), Vec::new());
        kept.graph.retain_nodes(|graph, block| !selection.ids.contains(&graph[block].tag.id));
        for (from, targets) in selection.crossings() {
            let (near, far) =
                if selection.contains(from) { (&mut *moved, &mut *kept) } else { (&mut *kept, &mut *moved) };
            let value = selection.plain_value(from).cloned().unwrap_or_else(|| {
                let name = numbered("flow", |name| taken.contains(&name));
                taken.insert(name);
                let variable = ast::Variable::new(ast::Ident::new(name), Some(self.type_at(selection, from)));
                variables.push(Tagged::new(self.ids.fresh(), variable));
                created.push(self.add_write(near, name, from));
                Expr::path(name)
            });
            created.push(self.add_read(far, value, &targets));
            if !selection.contains(from) {
                drop_unused_read(kept, from);
            }
        }
        Ok((variables, created))
    }

    /// The variables, signals and global values that `moved` names and does not declare.
    fn outer_names(&self, moved: &mut Scope, source: &Site<'_>) -> FxHashSet<Name> {
        let mut names = FxHashSet::default();
        mentions::in_scope(moved, source.globals(self.catalog()), &mut |mention| {
            let is_outer = mention.local().is_none() && !matches!(mention.role, Role::Global | Role::Label);
            names.extend(is_outer.then_some(mention.name));
            None
        });
        names
    }

    /// Refuses if a scope between `common` and `target` declares one of `used`, which `source` knows as something else.
    fn check_nothing_hides(
        &self,
        used: &FxHashSet<Name>,
        source: &Site<'_>,
        target: &Site<'_>,
        common: ElementId,
    ) -> Outcome {
        let (catalog, package) = (self.catalog(), source.package());
        let known: FxHashSet<_> = source.visible().into_iter().map(|(name, _)| name).collect();
        for (name, element) in target.visible().into_iter().skip(self.site(common)?.visible().len()) {
            let declares = !(matches!(element, Element::Case(_)) && catalog.is_pattern_value(package, name));
            if declares && used.contains(&name) && (known.contains(&name) || catalog.resolve(package, name).is_some()) {
                return refuse(format!("`{name}` stands for something else there: rename it first"));
            }
        }
        Ok(())
    }

    /// Moves out to the scope `common` those of `used` that the scopes from the depth `shared` on declare.
    fn hoist(&mut self, mut used: FxHashSet<Name>, source: &Site<'_>, shared: usize, common: ElementId) -> Outcome {
        let visible: FxHashMap<_, _> = source.visible().into_iter().collect();
        let is_left = |case: &WhenCase| source.scopes()[shared..].iter().any(|(owner, _)| *owner == case.action.tag.id);
        let is_bound = |name: &&Name| {
            matches!(visible.get(*name), Some(Element::Case(case)) if is_left(case))
                && !self.catalog().is_pattern_value(source.package(), **name)
        };
        if let Some(name) = used.iter().filter(is_bound).min() {
            return refuse(format!("`{name}` is known only in the branch whose pattern names it"));
        }
        let (common, mut hoisted) = (self.site(common)?, Scope::default());
        for &(owner, _) in source.scopes()[shared..].iter().rev() {
            let scope = self.scope_mut(&self.site(owner)?)?;
            hoisted.locals.extend(scope.locals.extract_if(.., |local| used.remove(&local.item.name.name)));
            hoisted.signals.extend(scope.signals.extract_if(.., |signal| used.remove(&signal.item.name.name)));
        }
        let mut names =
            hoisted.locals.iter().map(|it| it.item.name.name).chain(hoisted.signals.iter().map(|it| it.item.name.name));
        if let Some(name) = names.find(|&name| common.lookup(name).is_some()) {
            return refuse(format!("`{name}` stands for something else there: rename it first"));
        }
        merge(self.scope_mut(&common)?, hoisted);
        Ok(())
    }

    fn move_placements(
        &mut self,
        selection: &Selection<'_>,
        target: &Site<'_>,
        placements: Vec<(ElementId, Placement)>,
    ) -> Outcome {
        let is_outer = |(id, _): &&(ElementId, Placement)| selection.scope.block_index(*id).is_some();
        let Some(old) = placements.iter().find(is_outer).map(|(_, placement)| placement.diagram) else { return Ok(()) };
        let is_own_page = target.scope()?.diagrams.iter().any(|page| page.tag.id == old);
        let new = if is_own_page { Some(old) } else { page_of(target) };
        let layout = self.layout_mut(target)?;
        for (id, placement) in placements.into_iter().filter(|(_, placement)| placement.diagram == old) {
            match new {
                Some(diagram) => layout.placements.insert(id, Placement { diagram, ..placement }),
                None => layout.placements.remove(&id),
            };
        }
        Ok(())
    }
}

/// Removes a name or literal whose wires have all been replaced.
pub fn drop_unused_read(scope: &mut Scope, (block, _): Pin) {
    let is_anonymous = matches!(scope.graph[block].outputs(), [Output::Wire(None)]);
    if is_anonymous && scope.graph.neighbors_undirected(block).next().is_none() {
        scope.graph.remove_node(block);
    }
}
