//! Loose objects. They slide and turn on the ground, and do not tip.

use super::{Footprint, Part, Vec2, direction, planar};

const GRAVITY: f64 = 9.81;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Crate { length: f64, width: f64 },
    Puck { radius: f64 },
}

#[derive(Clone, Debug)]
pub struct Object {
    pub name: String,
    pub form: Form,
    pub height: f64,
    pub mass: f64,
    /// On the ground, and against whatever else it touches.
    pub friction: f64,
    pub start: Slide,
}

/// An object's state.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Slide {
    /// Of its centre.
    pub position: Vec2,
    /// The height of its underside.
    pub bottom: f64,
    pub heading: f64,
    pub velocity: Vec2,
    pub spin: f64,
}

impl Slide {
    pub fn is_still(&self) -> bool {
        self.velocity == Vec2::zeros() && self.spin == 0.0
    }
}

impl Object {
    /// From its centre to its farthest side or corner.
    pub fn circumradius(&self) -> f64 {
        match self.form {
            Form::Crate { length, width } => length.hypot(width) / 2.0,
            Form::Puck { radius } => radius,
        }
    }

    /// The force that keeps it sliding on level ground.
    pub fn drag(&self) -> f64 {
        self.friction * self.weight()
    }

    pub fn weight(&self) -> f64 {
        self.mass * GRAVITY
    }

    /// About its upright axis.
    pub fn inertia(&self) -> f64 {
        self.mass * self.circumradius().powi(2) / if matches!(self.form, Form::Puck { .. }) { 2.0 } else { 3.0 }
    }

    pub fn part(&self, slide: &Slide) -> Part {
        let z = (slide.bottom, slide.bottom + self.height);
        match self.form {
            Form::Crate { length, width } => Part::block(slide.position, slide.heading, length, width, z),
            Form::Puck { radius } => Part::cylinder(slide.position, radius, z),
        }
    }

    pub fn footprint(&self, slide: &Slide) -> Footprint {
        match self.form {
            Form::Crate { length, width } => Footprint::Polygon(
                planar::rectangle(slide.position, direction(slide.heading), length / 2.0, width / 2.0).to_vec(),
            ),
            Form::Puck { radius } => Footprint::Disc { center: slide.position, radius },
        }
    }
}
