//! Loose objects as a part of a robot's state: their signals follow the robot's own.

use super::{Column, Numbers, Shape, Signal, Solid, State, Unit};
use crate::geometry::{Form, Object, Pose, Slide, Vec2, Vec3};
use crate::physics::loose::Site;
use std::f64::consts::PI;
use std::sync::Arc;

const SIGNALS: [(&str, Unit); 7] = [
    ("x", Unit::Metres),
    ("y", Unit::Metres),
    ("z", Unit::Metres),
    ("heading", Unit::Radians),
    ("vx", Unit::MetresPerSecond),
    ("vy", Unit::MetresPerSecond),
    ("yaw_rate", Unit::RadiansPerSecond),
];

#[derive(Clone, Debug)]
pub struct Objects {
    pub site: Arc<Site>,
    /// The index of the first object's first signal.
    pub first: usize,
}

impl Objects {
    pub fn column_names(object: &str) -> [String; 7] {
        SIGNALS.map(|(signal, _)| format!("{object}_{signal}"))
    }

    pub fn columns(&self) -> impl Iterator<Item = Column> {
        let named =
            self.site.objects.iter().flat_map(|object| Self::column_names(&object.name).into_iter().zip(SIGNALS));
        named.map(|(name, (_, unit))| Column { name, ..Signal::new("", unit, -PI, PI).into() })
    }

    /// The robot's own `state`, with the objects' added.
    pub fn extend(&self, state: State, slides: &[Slide]) -> State {
        let mut values = Numbers::zeros(self.first + SIGNALS.len() * slides.len());
        values[..self.first].copy_from_slice(&state.values[..self.first]);
        for (values, Slide { position, bottom, heading, velocity, spin }) in
            values[self.first..].chunks_mut(SIGNALS.len()).zip(slides)
        {
            values.copy_from_slice(&[position.x, position.y, *bottom, *heading, velocity.x, velocity.y, *spin]);
        }
        State { values, ..state }
    }

    pub fn slide(&self, state: &State, index: usize) -> Slide {
        let [x, y, bottom, heading, vx, vy, spin] =
            std::array::from_fn(|i| state.values[self.first + SIGNALS.len() * index + i]);
        Slide { position: Vec2::new(x, y), bottom, heading, velocity: Vec2::new(vx, vy), spin }
    }

    pub fn in_state(&self, state: &State) -> impl Iterator<Item = (&Object, Slide)> {
        self.site.objects.iter().enumerate().map(|(index, object)| (object, self.slide(state, index)))
    }

    /// Whether object `index` is all but still, within `radius` of `place`.
    pub fn is_delivered(&self, state: &State, index: usize, place: Vec2, radius: f64) -> bool {
        /// In m/s, for any point of it.
        const STILL: f64 = 0.02;
        let Slide { position, velocity, spin, .. } = self.slide(state, index);
        (position - place).norm() <= radius
            && velocity.norm() + spin.abs() * self.site.objects[index].circumradius() <= STILL
    }

    /// One for each object, on the bodies from `first_body` on.
    pub fn solids(&self, first_body: usize) -> impl Iterator<Item = Solid> {
        self.site.objects.iter().enumerate().map(move |(index, &Object { form, height, .. })| {
            let shape = match form {
                Form::Crate { length, width } => Shape::Box { size: [length, width, height] },
                Form::Puck { radius } => Shape::Cylinder { radius, length: height },
            };
            Solid { is_loose: true, ..Solid::new(first_body + index, shape, 0xc8a165).at(0.0, 0.0, height / 2.0) }
        })
    }

    pub fn poses(&self, state: &State) -> impl Iterator<Item = Pose> {
        self.in_state(state).map(|(_, slide)| Pose::new(slide.position.push(slide.bottom), Vec3::z() * slide.heading))
    }
}
