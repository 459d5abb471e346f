//! What chooses a mission besides its world file.

use super::{LoadOptions, World};
use crate::executive::RunOptions;
use crate::files::{Error, Source};
use crate::planners::PlannerKind;

#[derive(Clone, Default)]
pub struct Choices {
    pub seed: Option<u64>,
    pub planner: Option<PlannerKind>,
    pub offline: bool,
    pub load: LoadOptions,
}

impl Choices {
    /// The world in `source`, as drawn for the seed.
    pub fn world(&self, source: &Source) -> Result<World, Error> {
        let world = World::from_source(source, &self.load)?;
        Ok(world.drawn_for(self.options(&world).seed)?.unwrap_or(world))
    }

    pub fn options(&self, world: &World) -> RunOptions {
        world.options(self.seed, self.planner, self.offline)
    }
}
