/// What an element brought from another tool's file, beyond its meaning and its geometry. Only the importer and
/// the storage look inside. A copy of an element starts with the default.
#[derive(Clone, Debug, Default)]
pub struct Foreign {
    pub oid: Option<Box<str>>,
}
