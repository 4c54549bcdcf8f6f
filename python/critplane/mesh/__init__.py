"""The model of a finite-element result, and its geometry."""

from critplane.mesh._average import average_to_nodes as average_to_nodes
from critplane.mesh._cells import CELL_TYPES as CELL_TYPES
from critplane.mesh._cells import EDGES as EDGES
from critplane.mesh._cells import UPRIGHT_FIRST as UPRIGHT_FIRST
from critplane.mesh._cells import CellBlock
from critplane.mesh._cells import type_name as type_name
from critplane.mesh._hot_spots import hot_spot_regions as hot_spot_regions
from critplane.mesh._hot_spots import hot_spot_rows as hot_spot_rows
from critplane.mesh._join import join_steps as join_steps
from critplane.mesh._labels import find as find
from critplane.mesh._labels import group as group
from critplane.mesh._labels import locate as locate
from critplane.mesh._labels import runs as runs
from critplane.mesh._lengths import length_unit as length_unit
from critplane.mesh._lengths import millimetres as millimetres
from critplane.mesh._lengths import with_length_unit as with_length_unit
from critplane.mesh._model import Floats as Floats
from critplane.mesh._model import Frame as Frame
from critplane.mesh._model import Integers as Integers
from critplane.mesh._model import Location as Location
from critplane.mesh._model import Model
from critplane.mesh._model import StepKind as StepKind
from critplane.mesh._model import at_nodes as at_nodes
from critplane.mesh._model import blocks as blocks
from critplane.mesh._model import cell_ids as cell_ids
from critplane.mesh._model import described as described
from critplane.mesh._model import in_stress_unit as in_stress_unit
from critplane.mesh._model import local_rows as local_rows
from critplane.mesh._model import model_rows as model_rows
from critplane.mesh._model import row_positions as row_positions
from critplane.mesh._names import COMPONENTS as COMPONENTS
from critplane.mesh._names import FACES as FACES
from critplane.mesh._names import Field as Field
from critplane.mesh._names import axes_in_brackets as axes_in_brackets
from critplane.mesh._names import component_of as component_of
from critplane.mesh._names import field_of as field_of
from critplane.mesh._names import looks_like as looks_like
from critplane.mesh._names import split_component as split_component
from critplane.mesh._names import usual_names as usual_names
from critplane.mesh._parts import join_parts as join_parts
from critplane.mesh._place import lacks_midside_rows as lacks_midside_rows
from critplane.mesh._place import point_rows as point_rows
from critplane.mesh._place import worst_rows as worst_rows
from critplane.mesh._revolution import around_axis as around_axis
from critplane.mesh._solid import Cover as Cover
from critplane.mesh._solid import Solid as Solid
from critplane.mesh._solid import Weights as Weights
from critplane.mesh._solid import solid_rows as solid_rows
from critplane.mesh._steps import IMAGINARY_PART as IMAGINARY_PART
from critplane.mesh._steps import complex_parts as complex_parts
from critplane.mesh._steps import steps_in_words as steps_in_words
from critplane.mesh._surface import points_of as points_of
from critplane.mesh._surface import surface_normals as surface_normals
from critplane.mesh._surface import surface_rows as surface_rows
from critplane.mesh._surface import surface_triangles as surface_triangles
from critplane.mesh._tensors import MATRIX as MATRIX
from critplane.mesh._tensors import to_global as to_global
from critplane.mesh._words import FACE_NAMES as FACE_NAMES
from critplane.mesh._words import part_of as part_of
from critplane.mesh._words import row_in_words as row_in_words

__all__ = ["CellBlock", "Model"]
