"""The fast path for plants that are job shops, flexible or not, to be finished soonest."""

from optimizers.graph.bounds import lower_bound
from optimizers.graph.insertion import insa
from optimizers.graph.memetic_search import memetic
from optimizers.graph.shop import JobShop, Sequencing
from optimizers.graph.tabu_search import neuro_tabu, tabu

__all__ = ["JobShop", "Sequencing", "insa", "lower_bound", "memetic", "neuro_tabu", "tabu"]
