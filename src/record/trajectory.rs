//! `trajectory.csv`: one row a physics step, with every number as it was.

use crate::files::{AtomicFile, Error, Problem};
use crate::mission::{Frame, Layout, Observer};
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;

/// Streams rows to disk, so that a long mission takes no more memory than a short one.
pub struct TrajectoryWriter {
    file: AtomicFile,
    line: String,
    failure: Option<std::io::Error>,
}

impl TrajectoryWriter {
    pub fn create(path: &Path, layout: &Layout) -> Result<Self, Error> {
        let names = ["t".into()].into_iter().chain(layout.names()).chain(["contingency".into()]);
        let mut file = AtomicFile::create(path)?;
        let failure = csv::Writer::from_writer(&mut file).write_record(names).err().map(Into::into);
        Ok(Self { file, line: String::new(), failure })
    }

    pub fn finish(self) -> Result<(), Error> {
        match self.failure {
            Some(error) => Err(Problem::io("write", self.file.path(), &error.kind()).into()),
            None => self.file.commit(),
        }
    }
}

impl Observer for TrajectoryWriter {
    fn frame(&mut self, frame: &Frame) {
        self.line.clear();
        for value in [frame.time].iter().chain(frame.values) {
            let _ = write!(self.line, "{value:?},");
        }
        self.line.push_str(if frame.in_contingency { "1\n" } else { "0\n" });
        if self.failure.is_none() {
            self.failure = self.file.write_all(self.line.as_bytes()).err();
        }
    }
}

/// Shows each row of a trajectory to `visit`. Columns are found by name.
pub fn read(path: &Path, layout: &Layout, mut visit: impl FnMut(&Frame)) -> Result<(), Error> {
    let file = std::fs::File::open(path).map_err(|error| Problem::io("read", path, &error))?;
    let mut reader = csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(file);
    let damaged = |cause: String| Problem::new(format!("the trajectory is damaged: {cause}")).in_file(path);
    let header = reader.headers().map_err(|error| damaged(error.to_string()))?.clone();
    let names = ["t".into(), "contingency".into()].into_iter().chain(layout.names());
    let column = |name: String| {
        header.iter().position(|title| title == name).ok_or_else(|| damaged(format!("it has no column `{name}`")))
    };
    let columns = names.map(column).collect::<Result<Vec<_>, _>>()?;
    let mut values = Vec::new();
    for (row, record) in reader.records().enumerate() {
        let record = record.map_err(|error| damaged(error.to_string()))?;
        values.clear();
        for &column in &columns {
            let not_a_number = |_| damaged(format!("`{}` on line {} is not a number", &header[column], row + 2));
            values.push(record[column].parse().map_err(not_a_number)?);
        }
        visit(&Frame { time: values[0], in_contingency: values[1] != 0.0, values: &values[2..] });
    }
    if values.is_empty() { Err(damaged("it has no rows".into()).into()) } else { Ok(()) }
}
