//! The changes that one action makes, gathered before any is made. Evaluating them gives the action's preview.

use clickwork_document::schema::{constraints, sketch};
use clickwork_document::{Change, Form, Table, spell};
use clickwork_geometry::Vec2;
use clickwork_sketch::Value;

use crate::numbers::{number_text, point_text, rounded};
use crate::snap::Tie;
use crate::{Drawing, Id, Measure, Scene, Snap};

/// Why an action cannot be done, for the person who tried it.
pub(crate) type Refusal = String;

pub(crate) struct Plan<'a, 'w, 's> {
    pub scene: &'a Scene<'w, 's>,
    pub drawing: &'a Drawing,
    /// The plane that is being drawn in.
    pub plane: &'a str,
    /// The names of the figures that there are to paste.
    pub copied: &'a [String],
    pub outcome: Planned,
    /// Whether it is to be carried out. A preview leaves out long searches.
    pub is_final: bool,
    /// The values of the sketch entries that it adds.
    locals: Vec<(String, Value)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Planned {
    pub changes: Vec<Change>,
    /// What it would add to the sheet.
    pub shapes: Vec<Value>,
    /// The dimension that it would add, and its value.
    pub measure: Option<(Measure, f64)>,
    /// The entry to select afterwards, and which of its dimensions to open for typing.
    pub made: Option<Id>,
    pub typed_argument: Option<usize>,
    /// Where a chain of lines goes on from.
    pub next_click: Option<Snap>,
    pub notice: Option<String>,
    /// What it would make, in a few words beside the pointer.
    pub caption: Option<String>,
}

/// A TOML list of names.
pub(crate) fn names(names: &[&str]) -> String {
    format!("[{}]", names.iter().map(|name| spell(name, Form::Text)).collect::<Vec<_>>().join(", "))
}

/// The TOML for an expression or a name.
pub(crate) fn toml(expression: &str) -> String {
    spell(expression, Form::Anything)
}

impl<'a, 'w, 's> Plan<'a, 'w, 's> {
    pub fn new(scene: &'a Scene<'w, 's>, drawing: &'a Drawing, plane: &'a str) -> Self {
        Self { scene, drawing, plane, copied: &[], outcome: Planned::default(), is_final: true, locals: Vec::new() }
    }

    fn is_taken(&self, table: Table, name: &str) -> bool {
        let adds_it = |change: &Change| matches!(change, Change::Add(own, added, _) if own.namespace() == table.namespace() && added == name);
        self.scene.index.is_taken(table, name) || self.outcome.changes.iter().any(adds_it)
    }

    /// `stem` with the first number that makes it a new name.
    pub fn fresh(&self, table: Table, stem: &str) -> String {
        (1..).map(|number| format!("{stem}{number}")).find(|name| !self.is_taken(table, name)).unwrap_or_default()
    }

    /// `name` itself if it is new, and otherwise with a number.
    pub fn fresh_or_same(&self, table: Table, name: &str) -> String {
        let is_new = !self.is_taken(table, name) && clickwork_document::is_name(name);
        if is_new {
            name.into()
        } else {
            self.fresh(table, if clickwork_document::is_name(name) { name } else { table.word() })
        }
    }

    pub fn add(&mut self, table: Table, name: String, fields: Vec<(&'static str, String)>) -> String {
        self.outcome.changes.push(Change::Add(table, name.clone(), fields));
        self.outcome.made = Some((table, name.clone()));
        name
    }

    pub fn value(&self, expression: &str) -> Result<Value, Refusal> {
        self.scene.calculator.calculate_among(expression, &self.locals)
    }

    pub fn number(&self, expression: &str) -> Result<f64, Refusal> {
        self.value(expression)?.number().ok_or_else(|| format!("`{expression}` is not a number"))
    }

    /// Adds a sketch entry, and gives its name.
    pub fn sketch(&mut self, stem: &str, expression: &str) -> Result<String, Refusal> {
        let name = self.fresh(Table::Sketch, stem);
        self.named_sketch(name, expression)
    }

    fn named_sketch(&mut self, name: String, expression: &str) -> Result<String, Refusal> {
        let value = self.value(expression.strip_prefix("free").unwrap_or(expression))?;
        self.outcome.shapes.push(value.clone());
        self.locals.push((name.clone(), value));
        Ok(self.add(Table::Sketch, name, vec![(sketch::VALUE.name, toml(expression))]))
    }

    pub fn free_number(&mut self, stem: &str, start: f64, step: f64) -> Result<String, Refusal> {
        self.sketch(stem, &format!("free({})", number_text(rounded(start, step))))
    }

    pub fn free_point(&mut self, start: Vec2, step: f64) -> Result<String, Refusal> {
        self.sketch("P", &format!("free({})", point_text(start.map(|own| rounded(own, 1e-3 * step)))))
    }

    /// Adds a constraint, and gives its name.
    pub fn constrain(&mut self, stem: &str, hold: &str) -> String {
        self.add(Table::Constraints, self.fresh(Table::Constraints, stem), vec![(constraints::HOLD.name, toml(hold))])
    }

    /// The name of the point that a click means, with the relation that it snapped to recorded.
    pub fn point(&mut self, click: &Snap) -> Result<String, Refusal> {
        match &click.tie {
            Tie::Point(name) => Ok(name.clone()),
            Tie::Origin => self.named_sketch(self.fresh_or_same(Table::Sketch, "O"), "[0, 0]"),
            Tie::Built(expression, _) => self.sketch("P", expression),
            Tie::Nothing => self.free_point(click.at, click.pointer.step()),
            Tie::On(curve) => {
                let name = self.free_point(click.at, click.pointer.step())?;
                self.constrain("on", &format!("is_on({name}, {curve})"));
                Ok(name)
            }
        }
    }

    /// The names of the points that several clicks mean, which must be different places.
    pub fn points<const N: usize>(&mut self, clicks: [&Snap; N]) -> Result<[String; N], Refusal> {
        if (0..N).any(|later| clicks[..later].iter().any(|earlier| earlier.at == clicks[later].at)) {
            return Err("click somewhere other than the last point".into());
        }
        let names: Vec<String> = clicks.into_iter().map(|click| self.point(click)).collect::<Result<_, _>>()?;
        Ok(std::array::from_fn(|index| names[index].clone()))
    }

    /// The ends of a line, as they are written.
    pub fn ends_of(&self, line: &str) -> [String; 2] {
        match self.scene.expression(line).and_then(|own| own.call_of("line")) {
            Some([from, to]) => [from, to].map(|end| self.scene.text_of(end)),
            _ => ["start", "end"].map(|end| format!("{end}({line})")),
        }
    }
}
