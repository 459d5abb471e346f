//! What is worked out once about an arm: its limits, its tip, and which joints a plan moves.

use super::super::model::{self, Assembly, Model};
use super::super::{Build, Fault, field, named_positions};
use super::outline::Outline;
use super::target::{Aim, Target};
use crate::files::Problem;
use crate::geometry::{Pose, Vec3, radians};
use crate::physics::mechanism::{Mechanism, Mimic};
use crate::robots::{Joint, Numbers, Random};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

/// A state has the place of the tip, each joint's position, and each joint's rate.
pub const FIRST_JOINT: usize = 3;

#[derive(Debug)]
pub struct Design {
    pub model: Model,
    pub assembly: Assembly,
    pub base: Pose,
    /// A leader's range and speed allow for those of the joints that mimic it.
    pub joints: Vec<Joint>,
    pub max_efforts: Vec<f64>,
    pub start: Numbers,
    /// The joints that plans move. The others mimic one, or hold their start.
    pub planned: Vec<usize>,
    /// The link whose origin is the reference point.
    pub tip: usize,
    /// One for each stop of a tour.
    pub targets: Vec<Target>,
    pub outline: Outline,
    /// The seconds in which all joints can reach their top speed, in most poses and in the easiest.
    pub ramp: f64,
    pub quickest: f64,
    pub time_step: f64,
}

impl Design {
    /// `start` has a position for each link, and `given` has those that the world file sets.
    pub fn new(
        model: Model,
        build: &Build,
        (start, given): (&[f64], &BTreeMap<usize, f64>),
        aims: &[Aim],
    ) -> Result<Self, Fault> {
        let mut assembly = model.assemble(Pose::identity(), start, |_| true)?;
        assembly.mechanism.is_fixed = true;
        if assembly.moved.is_empty() {
            return Err(model.links[0].mark.fault("an arm needs a joint that moves, and this robot has none").into());
        }
        let (mut targets, mut tip) = (Vec::new(), None);
        for aim in aims {
            targets.push(match aim {
                Aim::Joints { positions, tolerance } => {
                    let named = named_positions(&model, positions, "goal.positions")?;
                    let positions = assembly.moved.iter().map(|link| named.get(link).copied()).collect();
                    Target::Joints { positions, tolerance: *tolerance }
                }
                Aim::Link { name, turn } => {
                    let link = model.find_link(name).map_err(field("goal.name"))?;
                    if *tip.get_or_insert(link) != link {
                        return Err(field("goal")(Problem::new("every `Link` of a tour must name the same link")));
                    }
                    Target::Link { turn: *turn }
                }
                Aim::Place => Target::Link { turn: None },
            });
        }
        let (tip, is_named) =
            (tip.unwrap_or_else(|| wrist(&model)), |joint| targets.iter().any(|it| it.position(joint).is_some()));
        let (place, mechanism) = (&build.start, &assembly.mechanism);
        let mut bodies = vec![assembly.seats[tip].0];
        bodies.extend((0..assembly.moved.len()).filter(|&joint| is_named(joint)).map(|joint| joint + 1));
        let leader = |joint: usize| mechanism.joints[joint].mimic.map_or(joint, |mimic| mimic.leader);
        let mut planned = Vec::from_iter(bodies.into_iter().flat_map(|body| mechanism.chain(body)).map(leader));
        planned.sort_unstable();
        planned.dedup();
        if planned.is_empty() {
            return Err(field("goal")(Problem::new(format!("no joint moves the link `{}`", model.links[tip].name))));
        }
        let start = Numbers::from_fn(assembly.moved.len(), |joint| start[assembly.moved[joint]]);
        let mut design = Self {
            base: Pose::new(
                Vec3::new(place.x, place.y, place.z.unwrap_or_default()),
                Vec3::z() * radians(place.heading_deg),
            ),
            joints: limits(&model, &assembly, build, (&start, &targets)),
            outline: Outline::new(&model, &assembly)?,
            max_efforts: Vec::new(),
            ramp: 0.0,
            quickest: 0.0,
            time_step: build.time_step.unwrap_or(0.01),
            model,
            assembly,
            start,
            planned,
            tip,
            targets,
        };
        design.size_motors(build.max_effort);
        let random = &mut Random::new(1);
        let samples = Vec::from_iter((0..200).map(|_| design.poses(&design.random_pose(random, &|_| true))));
        let neutral = Numbers::from_fn(design.start.len(), |joint| design.joint(joint).neutral());
        let usual = Vec::from_iter(design.unfolding(&neutral, &BTreeMap::new()).iter().map(|pose| design.poses(pose)));
        design.outline.pair_up(&design.model, (&design.assembly.mechanism, &design.planned), [&samples, &usual]);
        let is_clear = |pose: &Numbers| {
            !design.outline.touches_itself(&design.poses(pose), design.outline.clear())
                && design.overloaded(pose).is_none()
        };
        design.start = design.unfolding(&design.start, given).into_iter().find(is_clear).unwrap_or(design.start);
        let Some(joint) = design.overloaded(&design.start) else { return Ok(design) };
        let name = &design.joint(joint).name;
        let problem = Problem::new(format!("`{name}` has too little effort to hold the arm up at its start"));
        Err(field("robot.start")(
            problem.help("start it nearer to its base, as in `start: (joints: {\"elbow\": 1.5})`"),
        ))
    }

    /// The file's joint for the mechanism's joint `index`.
    pub fn joint(&self, index: usize) -> &model::Joint {
        self.model.joint(self.assembly.moved[index])
    }

    pub fn mechanism(&self) -> &Mechanism {
        &self.assembly.mechanism
    }

    /// `values`, of which those of mimic joints are made to follow. `share` is one for positions and zero for rates.
    pub fn mimicked(&self, mut values: Numbers, share: f64) -> Numbers {
        for (index, joint) in self.mechanism().joints.iter().enumerate() {
            joint.mimic.inspect(|mimic| values[index] = mimic.ratio * values[mimic.leader] + share * mimic.offset);
        }
        values
    }

    /// The pose of each body.
    pub fn poses(&self, positions: &[f64]) -> Vec<Pose> {
        self.mechanism().poses(self.base, &self.mimicked(positions.into(), 1.0))
    }

    pub fn tip_pose(&self, poses: &[Pose]) -> Pose {
        let (body, seat) = self.assembly.seats[self.tip];
        poses[body] * seat
    }

    /// The joints that `moves` accepts are anywhere, and the rest at their start.
    pub fn random_pose(&self, random: &mut Random, moves: &dyn Fn(usize) -> bool) -> Numbers {
        Numbers::from_fn(self.joints.len(), |index| match self.joints[index] {
            Joint { low, high, .. } if moves(index) => random.between(low, high),
            _ => self.start[index],
        })
    }

    /// Finds the ramp, and an effort for each joint that has none.
    fn size_motors(&mut self, default: Option<f64>) {
        const POSES: usize = 60;
        /// In seconds. A quicker start would be a jolt.
        const RAMPS: (f64, f64) = (0.2, 3.0);
        /// The share of the effort that gravity leaves which is counted on.
        const USED: f64 = 0.9;
        let (random, count) = (&mut Random::new(2), self.joints.len());
        let still = Numbers::zeros(count);
        // For each pose, the efforts that hold it, and those that reach every top speed in a second.
        let needs = Vec::from_iter((0..POSES).map(|_| {
            let poses = self.poses(&self.random_pose(random, &|_| true));
            let speeds = Numbers::from_fn(count, |joint| self.joints[joint].top_speed.copysign(random.within(1.0)));
            [(&still, Mechanism::GRAVITY), (&speeds, 0.0)]
                .map(|(gain, gravity)| self.mechanism().efforts(&poses, &still, gain, gravity))
        }));
        let ample = |joint: usize| {
            let own = self.mechanism().joints[joint];
            let moving =
                needs.iter().map(|[hold, gain]| hold[joint].abs() + gain[joint].abs() / RAMPS.0).fold(0.0, f64::max);
            1.5 * (moving + own.friction + own.damping * self.joints[joint].top_speed)
        };
        let stated = |joint: usize| self.joint(joint).max_effort;
        self.max_efforts =
            Vec::from_iter((0..count).map(|joint| stated(joint).or(default).unwrap_or_else(|| ample(joint))));
        let ramp = |[hold, gain]: &[Vec<f64>; 2]| {
            let each =
                |joint: usize| gain[joint].abs() / (USED * (self.max_efforts[joint] - hold[joint].abs())).max(1e-12);
            (0..count).map(each).fold(0.0, f64::max)
        };
        let mut ramps = Vec::from_iter(needs.iter().map(ramp));
        ramps.sort_by(f64::total_cmp);
        [self.quickest, self.ramp] = [1, 9].map(|tenths| ramps[POSES * tenths / 10].clamp(RAMPS.0, RAMPS.1));
    }

    /// A joint that cannot hold these `positions` with a little to spare.
    pub fn overloaded(&self, positions: &[f64]) -> Option<usize> {
        const USED: f64 = 0.98;
        let still = Numbers::zeros(positions.len());
        let holding = self.mechanism().efforts(&self.poses(positions), &still, &still, Mechanism::GRAVITY);
        holding.iter().zip(&self.max_efforts).position(|(effort, most)| effort.abs() > USED * most)
    }

    /// Whether it has effort to spare in a motion: the positions, rates and accelerations of its planned joints.
    pub fn can_bear(&self, motion: [&[f64]; 3]) -> bool {
        /// The share of what gravity leaves of each effort.
        const USED: f64 = 0.85;
        let still = Numbers::zeros(self.start.len());
        let mut all = [self.start.clone(), still.clone(), still.clone()];
        for (all, planned) in all.iter_mut().zip(motion) {
            self.planned.iter().zip(planned).for_each(|(&joint, &value)| all[joint] = value);
        }
        let (mechanism, [positions, rates, accelerations]) = (self.mechanism(), all);
        let (poses, rates) = (self.poses(&positions), self.mimicked(rates, 0.0));
        let holding = mechanism.efforts(&poses, &still, &still, Mechanism::GRAVITY);
        let moving = mechanism.efforts(&poses, &rates, &self.mimicked(accelerations, 0.0), 0.0);
        mechanism.joints.iter().enumerate().all(|(index, joint)| {
            let moving = moving[index] + joint.damping * rates[index] + joint.friction.copysign(rates[index]);
            (holding[index] + moving / USED).abs() <= self.max_efforts[index]
        })
    }

    /// Poses that lead away from `from`, as the planned joints that are not `given` go to the middle of their ranges.
    /// Many arms touch themselves, or are stretched too far, with every joint at zero.
    fn unfolding(&self, from: &Numbers, given: &BTreeMap<usize, f64>) -> Vec<Numbers> {
        let is_free = |index: &usize| self.planned.contains(index) && !given.contains_key(&self.assembly.moved[*index]);
        let towards_middle = |tenths: u32| {
            let mut pose = from.clone();
            for index in (0..pose.len()).filter(is_free) {
                pose[index] +=
                    (self.joints[index].low.midpoint(self.joints[index].high) - pose[index]) * f64::from(tenths) / 10.0;
            }
            self.mimicked(pose, 1.0)
        };
        (0..=10).map(towards_middle).collect()
    }

    pub fn describe(&self) -> Vec<String> {
        let joint = |(index, &link): (usize, &usize)| {
            let (joint, Joint { low, high, top_speed, .. }) = (self.model.joint(link), self.joints[index]);
            let [unit, effort] = if joint.slides { ["m", "N"] } else { ["rad", "N m"] };
            let follows = joint.mimic.map(|mimic| format!(", mimics `{}`", self.model.joint(mimic.leader).name));
            let (name, most, follows) = (&joint.name, self.max_efforts[index], follows.unwrap_or_default());
            format!(
                "joint `{name}`: {low:.3} to {high:.3} {unit}, {top_speed:.2} {unit}/s, {most:.3} {effort}{follows}"
            )
        };
        let (tip, pairs, ramp) = (&self.model.links[self.tip].name, self.outline.pairs.len(), self.ramp);
        let rest = [
            format!("its tip is the link `{tip}`, and {pairs} pairs of links must not touch"),
            format!("it reaches top speed in {ramp:.2} s, and its natural rate is {:.1} a second", self.natural_rate()),
        ];
        self.assembly.moved.iter().enumerate().map(joint).chain(rest).collect()
    }

    /// The unit of its gains, in 1/s. It is kept low enough for the time step.
    pub fn natural_rate(&self) -> f64 {
        self.quickest.recip().min(0.05 / self.time_step)
    }
}

/// The tip of an arm whose goal names none: the last link that all the leaves with the most joints above them share.
/// That is a hand, and not one of its fingers.
fn wrist(model: &Model) -> usize {
    let depth = |link: usize| model.lineage(link).filter(|&link| model.links[link].joint.is_some()).count();
    let deepest = (0..model.links.len()).map(depth).max().unwrap_or_default();
    let is_leaf = |link: &usize| model.links.iter().skip(1).all(|other| other.parent != *link);
    let leaves = Vec::from_iter((0..model.links.len()).filter(|&link| depth(link) == deepest).filter(is_leaf));
    let is_shared = |link: &usize| leaves.iter().all(|&leaf| model.lineage(leaf).any(|above| above == *link));
    model.lineage(leaves[0]).find(is_shared).filter(|&link| depth(link) > 0).unwrap_or(leaves[0])
}

fn limits(model: &Model, assembly: &Assembly, build: &Build, (start, targets): (&[f64], &[Target])) -> Vec<Joint> {
    /// In rad/s and m/s, for a joint that states no top speed.
    const USUAL: (f64, f64) = (1.5, 0.3);
    /// Some files state a speed that no time step could follow.
    const FASTEST: (f64, f64) = (TAU, 2.0);
    let count = assembly.moved.len();
    let mut joints = Vec::from_iter(assembly.moved.iter().enumerate().map(|(index, &link)| {
        let (joint, ends) = (model.joint(link), targets.iter().filter_map(|target| target.position(index)));
        let (least, most) =
            ends.fold((start[index], start[index]), |(least, most), end| (least.min(end), most.max(end)));
        // One that turns without end is planned within half a turn of where it has to be.
        let (low, high) = joint.range.unwrap_or((least - TAU / 2.0, most + TAU / 2.0));
        let (usual, fastest) = if joint.slides { (USUAL.1, FASTEST.1) } else { (USUAL.0, FASTEST.0) };
        let top_speed = joint.max_speed.or(build.max_speed).unwrap_or(usual).min(fastest);
        Joint { position: FIRST_JOINT + index, rate: FIRST_JOINT + count + index, low, high, top_speed }
    }));
    for (index, joint) in assembly.mechanism.joints.iter().enumerate() {
        let Some(Mimic { leader, ratio, offset }) = joint.mimic.filter(|mimic| mimic.ratio != 0.0) else { continue };
        let (own, leader) = (joints[index], &mut joints[leader]);
        leader.top_speed = leader.top_speed.min(own.top_speed / ratio.abs());
        let Some([from, to]) =
            model.joint(assembly.moved[index]).range.map(|(low, high)| [low, high].map(|end| (end - offset) / ratio))
        else {
            continue;
        };
        // Some files give a mimic joint limits that its leader can never put it within.
        let (low, high) = (leader.low.max(from.min(to)), leader.high.min(from.max(to)));
        if low < high {
            (leader.low, leader.high) = (low, high);
        }
    }
    joints
}
