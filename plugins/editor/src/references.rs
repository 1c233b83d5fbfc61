//! Edits of entries that exist: their keys, their dimensions and their names.

use clickwork_document::schema::{drives, features, instances, params, probes};
use clickwork_document::{
    Change, Expression, Fields, Key, Quantity, Span, Table, Term, Written, figure, is_name, name_like, spell,
};

use crate::numbers::{number_text, round_up, rounded};
use crate::plan::toml;
use crate::{Board, Dimension, Id};

impl Board<'_, '_> {
    /// Writes what someone typed for a key, or takes the key out if that is nothing. Says whether it was taken.
    pub fn set_key(&mut self, (table, name): &Id, key: &'static Key, typed: &str) -> bool {
        let change = match typed.trim() {
            "" if key.required => return self.refuse(format!("`{}` cannot be left empty", key.name)),
            "" => Change::Unset(*table, name.clone(), key.name),
            typed => Change::Set(*table, name.clone(), key.name, spell(typed, key.form)),
        };
        // A drive does one of these, so the one that is typed takes the place of the others.
        let laws: [&Key; 3] = [drives::SPEED, drives::POSITION, drives::EFFORT];
        let is_law = *table == Table::Drives && matches!(change, Change::Set(..)) && laws.iter().any(|own| own.is(key));
        let fields =
            self.scene.find(&(*table, name.clone())).and_then(|own| self.scene.entry(own)).map(|own| &own.fields);
        let others = laws
            .into_iter()
            .filter(|own| is_law && !own.is(key) && fields.is_some_and(|fields| fields.get(own).is_some()));
        let changes: Vec<Change> =
            others.map(|own| Change::Unset(*table, name.clone(), own.name)).chain([change]).collect();
        self.commit(&changes)
    }

    /// Sees that there is a probe of each expression, with the name beside it if it must be added. Gives their names.
    pub fn probe<const N: usize>(&mut self, wanted: [(String, String); N]) -> [String; N] {
        let mut plan = self.plan();
        let names = wanted.map(|(name, value)| {
            let is_same = |entry: &clickwork_document::Entry| {
                entry
                    .fields
                    .get(probes::VALUE)
                    .is_some_and(|field| self.scene.document.source().typed(field.span) == value)
            };
            let known = self.scene.written(Table::Probes).find(|(_, entry)| is_same(entry));
            known.map(|(_, entry)| entry.name.clone()).unwrap_or_else(|| {
                let name = plan.fresh_or_same(Table::Probes, &name);
                plan.add(Table::Probes, name.clone(), vec![(probes::VALUE.name, toml(&value))]);
                name
            })
        });
        let changes = plan.outcome.changes;
        if !changes.is_empty() {
            self.commit(&changes);
        }
        names
    }

    /// Gives a dimension a value or an expression. A number typed over a param goes to the param.
    pub fn set_dimension(&mut self, dimension: &Dimension, typed: &str) -> bool {
        let typed = typed.trim();
        match self.scene.calculator.calculate(typed) {
            Ok(clickwork_sketch::Value::Number(_)) => {}
            Ok(other) => {
                return self.refuse(format!("a dimension must be a number, but that is {}", other.kind().described()));
            }
            Err(cause) => return self.refuse(cause),
        }
        let is_literal = Expression::parse(typed, Default::default()).is_ok_and(|own| own.is_literal());
        let change = match self.scene.find(&(Table::Params, dimension.text.clone())) {
            Some(_) if is_literal => {
                Change::Set(Table::Params, dimension.text.clone(), params::VALUE.name, toml(typed))
            }
            _ if typed == dimension.text => return true,
            _ => Change::Respell(dimension.span, typed.into()),
        };
        self.commit(&[change])
    }

    /// Whether a dimension is a param already.
    pub fn is_param(&self, dimension: &Dimension) -> bool {
        self.scene.find(&(Table::Params, dimension.text.clone())).is_some()
    }

    /// Makes a dimension a param with a slider, starting from what was `typed`.
    pub fn make_slider(&mut self, dimension: &Dimension, typed: &str) -> bool {
        let is_angle = dimension.quantity == Quantity::Angle;
        let stem = if dimension.owner.0 == Table::Sketch {
            format!("{}_{}", dimension.owner.1, if is_angle { "angle" } else { "size" })
        } else {
            dimension.owner.1.clone()
        };
        self.slider_in(dimension.span, &stem, typed, dimension.quantity)
    }

    /// Makes the number that is written for a key a param with a slider.
    pub fn make_slider_of(&mut self, id: &Id, key: &Key) -> bool {
        let Some(written) = self.scene.find(id).and_then(|own| self.scene.entry(own)?.fields.get(key)) else {
            return false;
        };
        let (span, typed) = (written.span, self.scene.document.source().typed(written.span));
        self.slider_in(span, &name_like(&format!("{} {}", id.1, key.name)), &typed, Quantity::Ratio)
    }

    /// Puts a new param in the place of a number. Its unit is written unless it is a ratio, or not known.
    fn slider_in(&mut self, span: Span, stem: &str, typed: &str, quantity: Quantity) -> bool {
        let value = match self.plan().number(typed) {
            Ok(value) => value,
            Err(cause) => return self.refuse(cause),
        };
        let (name, is_angle) = (self.plan().fresh_or_same(Table::Params, stem), quantity == Quantity::Angle);
        let reach = if is_angle {
            180.0
        } else if value == 0.0 {
            10.0 * self.scene.millimetre()
        } else {
            value.abs() / 2.0
        };
        let [min, max] = [value - reach, value + reach].map(|end| number_text(rounded(end, round_up(reach / 20.0))));
        let unit =
            Some(self.scene.unit(quantity)).filter(|unit| !unit.is_empty()).map(|unit| (params::UNIT.name, toml(unit)));
        let fields = [(params::VALUE.name, figure(value, 10)), (params::MIN.name, min), (params::MAX.name, max)]
            .into_iter()
            .chain(unit)
            .collect();
        self.commit(&[Change::Add(Table::Params, name.clone(), fields), Change::Respell(span, name)])
    }

    /// Renames an entry, and every mention of it.
    pub fn rename(&mut self, id: &Id, new: &str) -> bool {
        let ((table, old), new) = (id, new.trim());
        let Some(entity) = self.scene.find(id).filter(|_| new != old) else { return true };
        if !is_name(new) {
            return self.refuse("a name is letters, digits and underscores, and does not start with a digit");
        }
        if self.scene.index.is_taken(*table, new) {
            return self.refuse(format!("the name `{new}` is taken"));
        }
        let mut changes = vec![Change::Rename(*table, old.clone(), new.into())];
        let named = if *table == Table::Instances { self.scene.made_from(old) } else { vec![entity] };
        changes.extend(self.scene.renaming(&named, [old, new], &Default::default()));
        for entry in self.scene.index.all().filter_map(|other| self.scene.entry(other)).filter(|own| own.is_written()) {
            let faces =
                if matches!(table, Table::Solids | Table::Features) { face_names(&entry.fields) } else { Vec::new() };
            // A count, a choice of part and an index are gone by the time that names are linked.
            let is_early = |own: &&Expression| {
                *table == Table::Params
                    && (entry.table == Table::Instances || own.names_any(&|name| name.contains('[')))
            };
            let early = entry.fields.expressions().into_iter().filter(is_early).flat_map(|own| own.name_spans());
            let of = entry
                .fields
                .get(instances::OF)
                .filter(|_| *table == Table::Assemblies && entry.fields.text(instances::OF) == Some(old))
                .map(|own| own.span);
            changes.extend(
                faces.into_iter().chain(early).chain(of).map(|span| Change::Mention(span, old.clone(), new.into())),
            );
        }
        let is_done = self.commit(&changes);
        if is_done {
            // A new name moves nothing, so there is nothing to write back.
            self.editor.is_unsettled = false;
            self.editor
                .selection
                .iter_mut()
                .filter(|selected| *selected == id)
                .for_each(|selected| selected.1 = new.into());
        }
        is_done
    }
}

/// Where faces are named. A face's name starts with that of its solid.
fn face_names(fields: &Fields) -> Vec<Span> {
    fn within(expression: &Expression) -> Vec<Span> {
        match &expression.term {
            Term::Text(_) => vec![expression.span],
            Term::Call(_, arguments) => arguments.iter().flat_map(within).collect(),
            _ => Vec::new(),
        }
    }
    let of_field = |field: &clickwork_document::Field| match &field.written {
        Written::Expression(expression) => within(expression),
        Written::Texts(_) if field.key.is(features::FACES) => vec![field.span],
        Written::Rows(rows) => rows.iter().flat_map(face_names).collect(),
        _ => Vec::new(),
    };
    fields.0.iter().flat_map(of_field).collect()
}
