"""Holds conf/kubernetes.yaml against Kubernetes' schema, and its variables against Sheaf's settings."""

from pathlib import Path

import kubernetes_validate
import pytest
import yaml

CONF = Path(__file__).parents[3] / "conf"
RESOURCES = list(yaml.safe_load_all((CONF / "kubernetes.yaml").read_text()))
KUBERNETES = "1.33"


@pytest.mark.parametrize("resource", RESOURCES, ids=lambda each: f"{each['kind']}-{each['metadata']['name']}")
def test_it_fits_the_schema(resource):
    kubernetes_validate.validate(resource, KUBERNETES, strict=True)
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(resource | {"spec": resource["spec"] | {"misspelt": 1}}, KUBERNETES, strict=True)


def test_each_variable_is_a_setting():
    settings = yaml.safe_load((CONF / "sheaf.yaml").read_text())
    names = [
        *settings,
        *(f"{top}_{name}" for top, group in settings.items() if isinstance(group, dict) for name in group),
    ]
    [container] = RESOURCES[0]["spec"]["template"]["spec"]["containers"]

    assert {each["name"] for each in container["env"]} <= {f"SHEAF_{name.upper().replace('-', '_')}" for name in names}
