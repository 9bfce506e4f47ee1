"""The PICMI standard, computed by qpad: `from qpad import picmi`.

An argument that would change the physics and cannot be honoured is refused by name, at the first
step. One that only tunes a full PIC scheme gets a warning.
"""

import picmistandard
from picmistandard import PICMI_AnalyticDistribution as AnalyticDistribution
from picmistandard import PICMI_BinomialSmoother as BinomialSmoother
from picmistandard import PICMI_ElectromagneticSolver as ElectromagneticSolver
from picmistandard import PICMI_FieldDiagnostic as FieldDiagnostic
from picmistandard import PICMI_FieldIonization as FieldIonization
from picmistandard import PICMI_GaussianBunchDistribution as GaussianBunchDistribution
from picmistandard import PICMI_GaussianLaser as GaussianLaser
from picmistandard import PICMI_GriddedLayout as GriddedLayout
from picmistandard import PICMI_LaserAntenna as LaserAntenna
from picmistandard import PICMI_MultiSpecies as MultiSpecies
from picmistandard import PICMI_ParticleDiagnostic as ParticleDiagnostic
from picmistandard import PICMI_ParticleListDistribution as ParticleListDistribution
from picmistandard import PICMI_PseudoRandomLayout as PseudoRandomLayout
from picmistandard import PICMI_Species as Species
from picmistandard import PICMI_UniformDistribution as UniformDistribution

from .. import _constants
from ._grid import CylindricalGrid
from ._simulation import Simulation


class constants:
    """The constants that PICMI scripts expect, in SI."""

    c, q_e, m_e, m_p = _constants.c, _constants.e, _constants.m_e, _constants.m_p
    ep0 = _constants.epsilon_0
    mu0 = 1 / (ep0 * c**2)


codename = "qpad"
picmistandard.register_codename(codename)
picmistandard.register_constants(constants)
MultiSpecies.Species_class = Species

__all__ = [
    "AnalyticDistribution",
    "BinomialSmoother",
    "CylindricalGrid",
    "ElectromagneticSolver",
    "FieldDiagnostic",
    "FieldIonization",
    "GaussianBunchDistribution",
    "GaussianLaser",
    "GriddedLayout",
    "LaserAntenna",
    "MultiSpecies",
    "ParticleDiagnostic",
    "ParticleListDistribution",
    "PseudoRandomLayout",
    "Simulation",
    "Species",
    "UniformDistribution",
    "codename",
    "constants",
]
