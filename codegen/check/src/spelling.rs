//! Checked types and sizes, as they must be written in some declaration.

use syncline_model::{Name, ast};

use crate::declarations::{Declaration, Table};
use crate::typed::*;

#[derive(Clone, Copy)]
pub(crate) struct Writer<'w> {
    pub program: &'w Program,
    pub table: &'w Table<'w>,
    /// The declaration in which the text will stand.
    pub user: &'w Declaration<'w>,
}

impl Writer<'_> {
    pub fn write(&self, ty: Type) -> Option<ast::Type> {
        let named = self.program.declaration_of(ty).filter(|_| ty.as_array().is_none());
        let kind = match (named.and_then(|declaration| self.way_to(declaration.path)), ty.kind()) {
            (Some(path), _) => ast::TypeKind::Named(path),
            (_, TypeKind::Error | TypeKind::Enum { .. } | TypeKind::Imported { .. }) => return None,
            (_, TypeKind::Variant { path, arguments, .. }) => ast::TypeKind::Applied {
                path: ast::Path::new(self.way_to(*path)?),
                arguments: arguments.iter().map(|&argument| self.write(argument)).collect::<Option<_>>()?,
            },
            (_, TypeKind::Variable { name, .. }) => ast::TypeKind::Variable(*name),
            (_, TypeKind::Sized { signed, bits }) => {
                ast::TypeKind::Sized { signed: *signed, bits: Box::new(size_expr(*bits)) }
            }
            (_, TypeKind::Array { element, size }) => {
                ast::TypeKind::Array { element: Box::new(self.write(*element)?), size: Box::new(size_expr(*size)) }
            }
            (_, TypeKind::Struct(fields)) => {
                let field = |field: &Field| {
                    Some(ast::Field {
                        name: ast::Ident::new(field.name),
                        ty: self.write(field.ty)?,
                        notes: Notes::new(),
                    })
                };
                ast::TypeKind::Struct(fields.iter().map(field).collect::<Option<_>>()?)
            }
            _ => ast::TypeKind::Named(self.program.type_text_in(ty, self.user.is_legacy).into()),
        };
        Some(kind.into())
    }

    /// The longest ending of `path` that means the same declaration from the user.
    pub fn way_to(&self, path: Name) -> Option<Name> {
        let endings = std::iter::once(path.as_str())
            .chain(path.as_str().match_indices("::").map(|(at, _)| &path.as_str()[at + 2..]));
        endings.map(Name::new).find(|&ending| {
            let found = self.table.find(self.user.package, ending).map(|id| &self.table.declarations[id]);
            found.is_ok_and(|declaration| declaration.path == path)
        })
    }
}

pub(crate) fn size_expr(size: Size) -> ast::Expr {
    match size {
        Size::Number(number) => ast::ExprKind::Literal(ast::Literal { text: number.to_string().into() }).into(),
        Size::Parameter(name) => ast::Expr::path(name),
        Size::Operation(node) => {
            ast::ExprKind::Infix { op: node.op, operands: vec![size_expr(node.left), size_expr(node.right)] }.into()
        }
        Size::Error => ast::Expr::hole(),
    }
}
