use crate::panel::Panel;

/// One or more panels.
#[derive(Debug, Clone)]
pub struct Figure {
    /// A short name, such as a file's stem. It is not drawn.
    pub name: String,
    /// What to print beside the figure. It is not drawn.
    pub caption: String,
    pub(crate) panels: Vec<Panel>,
    pub(crate) columns: usize,
    pub(crate) height: f64,
}

impl Figure {
    /// Panels side by side, two to a row.
    pub fn grid(name: impl Into<String>, caption: impl Into<String>, panels: Vec<Panel>) -> Option<Self> {
        let figure = Self::stack(name, caption, panels)?;
        let columns = figure.panels.len().min(2);
        Some(Self { columns, height: if columns == 1 { 330.0 } else { 240.0 }, ..figure })
    }

    /// Wide panels, one above another. Empty panels are left out, and so is an empty figure.
    pub fn stack(name: impl Into<String>, caption: impl Into<String>, mut panels: Vec<Panel>) -> Option<Self> {
        panels.retain(|panel| !panel.is_empty());
        (!panels.is_empty()).then(|| Self {
            name: name.into(),
            caption: caption.into(),
            panels,
            columns: 1,
            height: 150.0,
        })
    }

    /// Sets the height of each panel's plot, where the figure is 800 wide.
    pub fn with_height(self, height: f64) -> Self {
        Self { height, ..self }
    }
}
