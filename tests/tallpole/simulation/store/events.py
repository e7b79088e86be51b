"""A store played one event at a time, in plain Python. It shares nothing with the simulator."""

import heapq
from collections import Counter, defaultdict, deque
from itertools import count


class Work:
    """A job, or the repair of an SRA. `needs` lists (part, units, needs of its repair or None if it is bought)."""

    def __init__(self, job, needs, wra=None, part=None, units=0):
        self.job, self.needs, self.wra, self.part, self.units = job, needs, wra, part, units
        self.lacking = 0


class EventStore:
    """`shelves` gives each part's stock, batch, lead_days and process_days. `marked` holds (WRA, part) pairs."""

    def __init__(self, shelves, marked=()):
        self.shelves, self.marked = shelves, set(marked)
        self.on_hand = {part: shelf["stock"] for part, shelf in shelves.items()}
        self.queues, self.unsent = defaultdict(deque), defaultdict(list)
        self.backorders, self.without_super_part = defaultdict(Counter), defaultdict(deque)
        self.events, self.numbers, self.to_come = [], count(), Counter()
        self.now, self.started = 0.0, {}

    def waits(self, jobs):
        """Each job is (day, WRA, needs), in order. The last demand on a shelf closes its batch."""
        for number, (day, wra, needs) in enumerate(jobs):
            self.count(needs)
            self.at(day, number, self.begin, Work(number, needs, wra=wra))
        while self.events:
            self.now, _, _, action, arguments = heapq.heappop(self.events)
            action(*arguments)
        return [self.started[number] - day for number, (day, _, _) in enumerate(jobs)]

    def count(self, needs):
        for part, _, inside in needs:
            self.to_come[part] += 1
            self.count(inside or ())

    def at(self, day, job, action, *arguments):
        heapq.heappush(self.events, (day, job, next(self.numbers), action, arguments))

    def begin(self, work):
        work.lacking = 1 + sum((work.wra, part) not in self.marked for part, _, _ in work.needs)
        for part, _, _ in work.needs:
            self.backorders[work.wra][part] += (work.wra, part) in self.marked
        for part, units, inside in work.needs:
            self.queues[part].append([work, units])
            self.receive(part, 0)
            self.send(part, (work.job, units, inside))
        self.without_super_part[work.wra].append(work)
        self.hand_out_super_parts(work.wra)

    def send(self, part, demand):
        shelf = self.shelves[part]
        self.unsent[part].append(demand)
        self.to_come[part] -= 1
        if len(self.unsent[part]) < shelf["batch"] and self.to_come[part]:
            return
        for job, units, inside in self.unsent.pop(part):
            if inside is None:
                self.at(self.now + shelf["lead_days"], job, self.receive, part, units)
            else:
                self.at(self.now, job, self.begin, Work(job, inside, part=part, units=units))

    def receive(self, part, units):
        self.on_hand[part] += units
        queue = self.queues[part]
        while queue and self.on_hand[part]:
            self.on_hand[part] -= 1
            queue[0][1] -= 1
            if queue[0][1]:
                continue
            work, _ = queue.popleft()
            if (work.wra, part) in self.marked:
                self.backorders[work.wra][part] -= 1
                self.hand_out_super_parts(work.wra)
            else:
                self.supply(work)

    def hand_out_super_parts(self, wra):
        while len(self.without_super_part[wra]) > max(self.backorders[wra].values(), default=0):
            self.supply(self.without_super_part[wra].popleft())

    def supply(self, work):
        work.lacking -= 1
        if work.lacking:
            return
        if work.wra:
            self.started[work.job] = self.now
        else:
            self.at(self.now + self.shelves[work.part]["process_days"], work.job, self.receive, work.part, work.units)
