//! The obstacles discovered so far. Each message repeats the earlier ones on its topic, so they are spread over
//! pages, one a topic, which keeps the file's size from growing with the square of their number.

use super::foxglove::{Entity, scene_update};
use serde_json::Value;

const PAGE_BYTES: usize = 256 << 10;

#[derive(Default)]
pub struct Discoveries {
    page: usize,
    entities: Vec<Entity>,
    bytes: usize,
}

impl Discoveries {
    /// Returns the page that they went on and its whole message, unless nothing was found.
    pub fn add(&mut self, found: impl Iterator<Item = Entity>) -> Option<(usize, Value)> {
        let found = Some(found.collect::<Vec<_>>()).filter(|found| !found.is_empty())?;
        if self.bytes > PAGE_BYTES {
            *self = Self { page: self.page + 1, ..Self::default() };
        }
        self.bytes += serde_json::to_vec(&found).map_or(0, |text| text.len());
        self.entities.extend(found);
        Some((self.page, scene_update(self.entities.iter().cloned())))
    }
}
