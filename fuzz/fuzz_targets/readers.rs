//! Feeds text to the world, Dynobench and TPCAP readers, and prints each refusal to nowhere.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    for name in ["fuzz.ron", "fuzz.yaml", "fuzz.csv"] {
        if let Err(error) = kinobox::World::parse(name, text) {
            std::hint::black_box(error.to_string());
        }
    }
});
