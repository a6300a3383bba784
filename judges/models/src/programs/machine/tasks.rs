//! The start and the end of a thread.

use super::objects::Target;
use super::*;
use crate::programs::code::Entry;
use crate::programs::world::ObjectKind;

impl Thread {
    pub fn main(program: &Program) -> Self {
        let mut agenda: Vec<Task> = program.constructors.iter().map(|&it| Task::Call(it, Word::default())).collect();
        match &program.entry {
            &Entry::Main(main) => agenda.push(Task::Main(main)),
            Entry::Threads(functions) => {
                agenda.extend(functions.iter().copied().map(Task::Spawn));
                agenda.extend((0..functions.len() as u32).map(Task::Join));
            }
        }
        agenda.reverse();
        Self { agenda, ..Self::default() }
    }

    pub fn spawned(id: ThreadId, Start { function, argument, cleanup }: Start) -> Self {
        let calls = [cleanup, function].into_iter().skip(usize::from(cleanup == 0));
        Self { id, origin: function, agenda: calls.map(|it| Task::Call(it, argument)).collect(), ..Self::default() }
    }
}

impl Run<'_, '_> {
    pub fn next_task(&mut self) -> Result<(), Pause> {
        match self.thread.agenda.last().copied() {
            None => return self.wind_down(),
            Some(Task::Call(function, word)) => {
                let arguments = [Value { word, sources: 0 }];
                if self.invoke(function, &arguments, None)?.is_some_and(|outcome| matches!(outcome, Returned::Again)) {
                    return Ok(());
                }
            }
            Some(Task::Main(main)) => {
                // One argument, which is an empty string.
                let list = self.lasting_object(ObjectKind::Library, main, 24)?;
                self.store(Target::plain(list, 8), list.plus(16))?;
                self.invoke(main, &[1.into(), list, list.plus(8)], None)?;
                self.thread.library.exit.is_in_main = true;
            }
            Some(Task::Spawn(function)) => {
                self.spawn(Start { function, argument: Word::default(), cleanup: 0 }, |_, _| Ok(()), |_, _| Ok(()))?;
            }
            Some(Task::Join(serial)) => _ = self.join(self.handle_of_child(serial)?, false)?,
        }
        self.thread.agenda.pop();
        Ok(())
    }
}
