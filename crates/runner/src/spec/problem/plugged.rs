//! A problem that a generator from outside draws.

use anyhow::{Context, Result};
use trustspa_lasso::internal::count_nonzeros;

use super::design::{Design, Observation, Size};
use super::keys::{Fault, GENERATOR, MEASUREMENTS, SEED, UNKNOWNS};
use crate::base::guarded::guarded;
use crate::base::settings::{Settings, Value};
use crate::plug_ins::{DrawInstance, Generator, Seeds};
use crate::spec::draw::Draw;

pub struct Plugged {
    name: &'static str,
    draw_instance: DrawInstance,
    pub seed: u64,
    /// The size of the first instance, which stands for all in planning.
    pub size: Size,
    pub is_matrix_free: bool,
    /// The true k of the first instance, if it has a truth.
    pub sparsity: Option<usize>,
}

impl Plugged {
    /// Draws the `first` instance, so that the spec can be checked against it. Its size, and the
    /// generator's defaults, join `settings`.
    pub fn read(
        generator: &Generator,
        settings: &mut Settings,
        first: Draw,
    ) -> Result<Self, Fault> {
        let name = generator.name();
        let (draw_instance, resolved) = generator.configure(settings).map_err(|error| {
            let cause = error.to_string();
            (
                settings.first_named_in(&cause).unwrap_or(GENERATOR.name),
                cause,
            )
        })?;
        for (name, value) in resolved.iter() {
            settings.set(name, value.clone());
        }
        settings.set_default(SEED.name, Value::Count(1));
        let seed = settings.count(SEED.name).unwrap_or(1);

        let instance = guarded(|| Ok(draw_instance(seeds_of(first, seed))?));
        let instance = instance.map_err(|cause| {
            (
                GENERATOR.name,
                format!("`{name}` failed at {first}: {cause}"),
            )
        })?;
        let size = Size::of(instance.operator.as_ref());
        settings.set_default(MEASUREMENTS.name, Value::Count(size.rows as u64));
        settings.set_default(UNKNOWNS.name, Value::Count(size.columns as u64));
        let is_matrix_free = size.stored_entries.is_none();
        let sparsity = instance.truth.as_deref().map(count_nonzeros);
        Ok(Self {
            name,
            draw_instance,
            seed,
            size,
            is_matrix_free,
            sparsity,
        })
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn design(&self, draw: Draw) -> Result<Design> {
        let instance = (self.draw_instance)(seeds_of(draw, self.seed));
        let instance = instance.with_context(|| format!("the generator `{}` failed", self.name))?;
        let given = Some(Observation {
            measurements: instance.measurements,
            truth: instance.truth,
        });
        Ok(Design {
            given,
            ..Design::new(instance.operator)
        })
    }
}

fn seeds_of(draw: Draw, seed: u64) -> Seeds {
    Seeds {
        instance: draw.instance_seed(seed),
        noise: draw.noise_seed(seed),
    }
}
