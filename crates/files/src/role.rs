/// What the file is read for, which settles much that its text leaves open.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    /// With the number of measurements, if that is certain.
    Matrix { rows: Option<usize> },
    /// With the usual names of its variable.
    Vector { names: &'a [&'a str] },
    /// Without a target, it must name its own.
    Table { target: Option<&'a str> },
}
