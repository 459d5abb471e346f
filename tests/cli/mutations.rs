//! Every reader takes or refuses a mutated file, and never panics.

use crate::imports::{problem, slot};
use crate::solids::{SHED, hall, meshes, shed};
use crate::support::{Sandbox, shipped};
use kinobox::{Random, World};

/// A few random cuts, repeats and insertions of what readers find hardest.
fn mutate(original: &[u8], random: &mut Random) -> Vec<u8> {
    const HARD: [&str; 22] = [
        "NaN",
        "inf",
        "-",
        "1e308",
        "1e-320",
        "0",
        "99999999999",
        "(",
        ")",
        "[",
        "]",
        ",",
        ":",
        "\"",
        "\\",
        "/*",
        "r#\"",
        "é",
        "\n",
        "\t",
        "&a ",
        "*a",
    ];
    let mut bytes = original.to_vec();
    for _ in 0..1 + random.below(3) {
        let start = random.below(bytes.len() + 1);
        let is_number = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
        let number = start + bytes[start..].iter().take_while(|byte| !is_number(byte)).count();
        let (hard, end) = (HARD[random.below(HARD.len())], (start + random.below(12)).min(bytes.len()));
        let (range, replacement) = match random.below(8) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (start..end, Vec::new()),
            2 => (start..start, bytes[start..end].to_vec()),
            3 => (start..(start + 1).min(bytes.len()), vec![random.below(256) as u8]),
            4 => (start..start, hard.into()),
            _ => (number..number + bytes[number..].iter().take_while(is_number).count(), HARD[random.below(7)].into()),
        };
        bytes.splice(range, replacement);
    }
    bytes
}

fn scramble(original: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..1 + random.below(4) {
        bytes[random.below(original.len())] = [0, 1, 255, random.below(256) as u8][random.below(4)];
    }
    bytes
}

#[test]
fn mutated_worlds_are_read_or_refused_without_a_panic() {
    let (mut random, mut refused) = (Random::new(1), 0);
    let mut paths: Vec<_> = std::fs::read_dir(shipped("worlds"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "ron"))
        .collect();
    paths.sort();
    for original in paths.iter().map(|path| std::fs::read(path).unwrap()) {
        for _ in 0..60 {
            let text = String::from_utf8_lossy(&mutate(&original, &mut random)).into_owned();
            if let Err(error) = World::parse("mutant.ron", &text) {
                assert!(error.to_string().contains("mutant.ron"), "{error}");
                refused += 1;
            }
        }
    }
    assert!((paths.len() * 20..paths.len() * 60).contains(&refused));
}

#[test]
fn mutated_problems_are_read_or_refused_without_a_panic() {
    let mut random = Random::new(3);
    for (name, text) in [("case.csv", slot([0.0; 2])), ("wall.yaml", problem("car1_v0", ", 0", ", 0"))] {
        let read = |_| World::parse(name, &String::from_utf8_lossy(&mutate(text.as_bytes(), &mut random))).err();
        let refusals: Vec<_> = (0..1000).filter_map(read).map(|error| error.to_string()).collect();
        assert!((300..1000).contains(&refusals.len()));
        assert_eq!(refusals.iter().find(|refusal| !refusal.contains(name)), None);
    }
}

#[test]
fn mutated_files_of_every_other_kind_are_read_or_refused_without_a_panic() {
    let (sandbox, mut random) = (Sandbox::new(), Random::new(2));
    let map = |image: &str| {
        format!(
            "image: {image}\nresolution: 0.1\norigin: [0.0, 1.0, 0.5]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.2\n"
        )
    };
    let images = crate::maps::formats().into_iter().map(|(name, bytes)| (format!("image_{name}"), bytes));
    let mut samples: Vec<_> = images.chain([("map.yaml".into(), map("image.pgm").into_bytes())]).collect();
    sandbox.write("image.pgm", "P2 2 1 255 0 254");
    for path in
        ["controllers/segway.ron", "controllers/blimp.ron", "tests/compat/suite.ron", "tests/compat/baseline.ron"]
    {
        samples.push((path.replace('/', "_"), std::fs::read(shipped(path)).unwrap()));
    }
    for (name, original) in samples {
        let mut arguments = vec!["check".to_string()];
        for index in 0..150 {
            let mutant = format!("{index}_{name}");
            // A binary file that keeps its length gets further into its reader.
            let keeps_length = name.starts_with("image") && index % 2 == 0;
            sandbox.write(&mutant, if keeps_length { scramble } else { mutate }(&original, &mut random));
            if name.starts_with("image") {
                sandbox.write(&format!("{mutant}.yaml"), map(&mutant));
            }
            arguments.push(if name.starts_with("image") { mutant + ".yaml" } else { mutant });
        }
        sandbox.kinobox(&arguments.iter().map(String::as_str).collect::<Vec<_>>()).assert_refused(&[&name]);
    }
}

#[test]
fn mutated_meshes_height_images_and_gazebo_worlds_are_read_or_refused_without_a_panic() {
    let (sandbox, mut random) = (shed(), Random::new(4));
    let heights = [&b"P5 3 3 65535\n"[..], &[1; 18]].concat();
    for (name, original) in meshes().into_iter().chain([("shed.world", SHED.into()), ("heights.pgm", heights)]) {
        let worlds = Vec::from_iter((0..100).map(|index| {
            let (mutant, world) = (format!("{index}_{name}"), format!("{index}.ron"));
            sandbox.write(&mutant, if index % 4 == 0 { scramble } else { mutate }(&original, &mut random));
            hall(
                &sandbox,
                &world,
                &match name {
                    "shed.world" => format!("Sdf(path: \"{mutant}\")"),
                    "heights.pgm" => {
                        format!("], ground: [Heights(path: \"{mutant}\", x: (0, 12), y: (0, 8), z: (0, 1))")
                    }
                    _ => format!("Solid(shape: Mesh(path: \"{mutant}\"), at: (7, 1, 0))"),
                },
            );
            World::load(sandbox.path(&world)).err().map(|error| (error.to_string(), mutant, world))
        }));
        assert!((20..100).contains(&worlds.iter().flatten().count()), "{name}");
        for (error, mutant, world) in worlds.into_iter().flatten() {
            assert!(error.contains(&mutant) || error.contains(&world), "{error}");
        }
    }
}
