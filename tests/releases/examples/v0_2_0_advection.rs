//! A bump carried along a line by the upwind scheme, with the time steps overlapped.
//! With the `mpi` feature it also runs under `mpirun`, and prints the same digits.

use std::num::NonZeroUsize;

use pipeline_mpi::{Interrupted, Pipeline, Stage, Stream, World};

struct Upwind {
    centre: f64,
}

impl Stage for Upwind {
    type Item = f64;
    type Tally = Vec<f64>;
    type Error = Interrupted;

    fn step(&mut self, _step: usize, stream: &mut Stream<f64>) -> Result<(), Interrupted> {
        let (mut upwind, mut mass, mut moment) = (0.0, 0.0, 0.0);
        for cell in 0..stream.length() {
            let x = cell as f64;
            let old = if stream.is_first() {
                (-(x / 20.0 - 10.0).powi(2)).exp()
            } else {
                stream.receive()?
            };
            let new = 0.5 * (old + upwind);
            stream.send(new)?;
            (upwind, mass, moment) = (old, mass + new, moment + x * new);
        }
        self.centre = moment / mass;
        Ok(())
    }

    fn commit(&mut self, _step: usize, centres: &mut Vec<f64>) -> Result<(), Interrupted> {
        centres.push(self.centre);
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let world = World::from_launcher()?;
    let pipeline = Pipeline::new(0..400, 1000).threads(NonZeroUsize::try_from(2)?);
    let centres = pipeline
        .run_in(&world, |_seat| Ok(Upwind { centre: 0.0 }))?
        .tally;
    if world.rank() == 0 {
        println!(
            "400 steps of half a cell took the bump from 200 to {:.9}",
            centres[399]
        );
    }
    Ok(())
}
