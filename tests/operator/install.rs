//! The chart and `deploy/`, through real helm and kubectl.

use std::process::Command;

use serde_json::{Value, json};

use crate::examples::documents;
use crate::harness::*;
use crate::support::program::wait_until;

const CHART: &str = "charts/abap-checkin";
const CHECKINS_CRD: &str = "/apis/apiextensions.k8s.io/v1/customresourcedefinitions/abapcheckins.abapcheckin.dev";
/// Every optional resource and setting that needs nothing but Kubernetes.
const EVERYTHING: &str = "replicas=2,webhook.enabled=true,podDisruptionBudget.enabled=true,networkPolicy.enabled=true,\
    networkPolicy.fluxNamespace=default,networkPolicy.metricsFrom[0].ipBlock.cidr=192.0.2.0/24,\
    networkPolicy.webhookFrom[0].podSelector.matchLabels.app=ingress,networkPolicy.egress[0].ports[0].port=443,\
    allowCrossNamespaceRefs=true,watchLabelSelector=!sharding.fluxcd.io/key,cacheSizeMiB=2000000,\
    env[0].name=NO_PROXY,env[0].value=example.com,podLabels.team=abap,podAnnotations.note=text,nodeSelector.pool=tools,\
    imagePullSecrets[0].name=registry,tolerations[0].operator=Exists,image.repository=registry.example.com/abap-checkin";

fn deployment(cluster: &Cluster, namespace: &str, name: &str) -> Option<Value> {
    cluster.find(&format!("/apis/apps/v1/namespaces/{namespace}/deployments/{name}"))
}

/// No controller makes pods here, so this asks admission about the one that the Deployment describes.
fn admit_pod(cluster: &Cluster, namespace: &str, pod: &Value) -> Result<Value, (u16, String)> {
    let pod = json!({"metadata": {"name": "operator"}, "spec": pod});
    cluster.request("POST", &format!("/api/v1/namespaces/{namespace}/pods?dryRun=All"), &pod)
}

fn may(user: &str, verb: &str, resource: &str, namespace: &str) -> bool {
    let (resource, group) = resource.split_once('.').unwrap_or((resource, ""));
    let attributes = json!({"verb": verb, "group": group, "resource": resource, "namespace": namespace});
    let review = json!({"spec": {"user": user, "resourceAttributes": attributes}});
    cluster().create("/apis/authorization.k8s.io/v1/subjectaccessreviews", &review)["status"]["allowed"] == true
}

#[test]
fn generated_manifests_and_versions_are_in_step() {
    feed(Command::new(format!("{ROOT}/hack/manifests")).arg("--check"), "").exits(0);
    let chart = &documents(&std::fs::read_to_string(format!("{ROOT}/{CHART}/Chart.yaml")).unwrap())[0];
    assert_eq!([&chart["version"], &chart["appVersion"]], [env!("CARGO_PKG_VERSION"); 2]);
}

#[test]
fn bad_values_are_refused() {
    cluster().helm(&["lint", "--strict", CHART]).exits(0);
    for (value, named) in
        [("replicaCount=2", "replicaCount"), ("logLevel=loud", "logLevel"), ("concurrent=0", "concurrent")]
    {
        cluster().helm(&["template", CHART, "--set", value]).exits(1).says(named);
    }
}

/// It removes the resource definitions, so it has a control plane of its own.
#[test]
fn helm_and_kubectl_install_upgrade_and_uninstall() {
    let cluster = Cluster::bare(&[]);
    let helm = |arguments: &[&str]| cluster.helm(&[arguments, &["--namespace", RELEASE]].concat()).exits(0);
    let knows_prune = || cluster.find(CHECKINS_CRD).unwrap().to_string().contains("\"prune\":");
    let has_checkin = || cluster.find("/apis/abapcheckin.dev/v1alpha1/namespaces/default/abapcheckins/shop").is_some();

    // An earlier release, whose definition lacks a field.
    let earlier = tempfile::tempdir().unwrap();
    let chart = earlier.path().join("chart");
    feed(Command::new("cp").args(["-R", &format!("{ROOT}/{CHART}")]).arg(&chart), "").exits(0);
    let file = chart.join("files/abapcheckins.yaml");
    std::fs::write(&file, std::fs::read_to_string(&file).unwrap().replace(" prune:\n", " older:\n")).unwrap();
    cluster.kubectl(&["apply", "-f", "deploy/namespace.yaml"]).exits(0);
    helm(&["install", RELEASE, chart.to_str().unwrap()]).says("set image.repository");
    assert!(!knows_prune());
    wait_until("an example is accepted", || cluster.kubectl(&["apply", "-f", "examples/plain"]).status == Some(0));

    let upgrade = helm(&["upgrade", RELEASE, CHART, "--set", EVERYTHING]);
    assert!(!upgrade.stderr.contains("Warning"), "{upgrade}");
    assert!(knows_prune() && has_checkin());
    let kinds = "networkpolicies,poddisruptionbudgets,services,roles,clusterroles";
    let installed = || {
        let names = cluster.kubectl(&["get", kinds, "-A", "-l", "app.kubernetes.io/name=abap-checkin", "-o", "name"]);
        names.exits(0).stdout.lines().count()
    };
    assert_eq!(installed(), 9);
    let mut pod = deployment(&cluster, RELEASE, RELEASE).unwrap()["spec"]["template"]["spec"].take();
    assert_eq!(pod["containers"][0]["securityContext"]["readOnlyRootFilesystem"], true);
    admit_pod(&cluster, RELEASE, &pod).unwrap();
    pod["securityContext"].take();
    assert!(admit_pod(&cluster, RELEASE, &pod).unwrap_err().1.contains("violates PodSecurity \"restricted"));

    // The real parser takes every flag that the chart passes.
    let flags = pod["containers"][0]["args"].as_array().unwrap().iter().map(|flag| flag.as_str().unwrap());
    crate::support::program::Program::offline().run(&flags.chain(["--help"]).collect::<Vec<_>>()).exits(0);

    helm(&["uninstall", RELEASE]);
    assert!(deployment(&cluster, RELEASE, RELEASE).is_none() && installed() == 0 && has_checkin());
    helm(&["install", RELEASE, CHART, "--set", "crds.keep=false"]);
    assert!(has_checkin());
    helm(&["uninstall", RELEASE]);
    wait_until("the definitions are gone", || cluster.kubectl(&["get", "crds", "-o", "name"]).stdout.is_empty());

    assert_eq!(cluster.kubectl(&["apply", "--server-side", "-k", "deploy"]).exits(0).stderr, "");
    admit_pod(&cluster, RELEASE, &deployment(&cluster, RELEASE, RELEASE).unwrap()["spec"]["template"]["spec"]).unwrap();
    assert!(knows_prune());
}

#[test]
fn an_operator_for_one_namespace_works_with_roles_alone() {
    let (stage, home) = (Stage::new(), Namespace::new());
    let values = format!("crds.install=false,watchNamespace={}", stage.ns.name);
    cluster().helm(&["install", "team", CHART, "--namespace", &home.name, "--set", &values]).exits(0);
    let manifest = cluster().helm(&["get", "manifest", "team", "--namespace", &home.name]).exits(0).stdout;
    assert!(documents(&manifest).iter().all(|resource| resource["metadata"]["namespace"].is_string()));
    let account = format!("system:serviceaccount:{}:team-abap-checkin", home.name);
    wait_until("the roles are in force", || may(&account, "get", "secrets", &stage.ns.name));
    assert!(!may(&account, "get", "secrets", &home.name) && !may(&account, "list", "abapcheckins.abapcheckin.dev", ""));

    let kubeconfig = tempfile::NamedTempFile::new().unwrap();
    cluster().write_kubeconfig(&home.name, "team-abap-checkin", kubeconfig.path());
    let deployment = deployment(cluster(), &home.name, "team-abap-checkin").unwrap();
    let arguments = deployment["spec"]["template"]["spec"]["containers"][0]["args"].as_array().unwrap();
    let flags: Vec<_> = arguments[1..].iter().map(|flag| flag.as_str().unwrap()).collect();
    let (operator, shop) = (Operator::start(kubeconfig.path(), &flags), stage.checkin(json!({})));
    shop.await_applied(&stage.source.head());
    assert!(stage.cart_has("first"));

    let monitoring = "serviceMonitor.enabled=true,alerts.enabled=true";
    let rendered =
        cluster().helm(&["template", CHART, "--set", monitoring, "-s", "templates/monitoring.yaml"]).exits(0);
    let rendered = documents(&rendered.stdout);
    let (rules, metrics) = (rendered.iter().find(|it| it["kind"] == "PrometheusRule").unwrap(), operator.metrics());
    for rule in rules["spec"]["groups"][0]["rules"].as_array().unwrap() {
        let words = rule["expr"].as_str().unwrap().split([' ', '(', ')']);
        let names: Vec<_> = words.filter(|word| word.starts_with("abap_checkin_")).collect();
        let is_served = |name: &&str| metrics.lines().any(|line| line.split([' ', '{']).next() == Some(name));
        assert!(!names.is_empty() && names.iter().all(is_served), "{rule}");
    }

    shop.delete().await_gone();
    let log = operator.stop().stderr;
    assert!(!log.contains("forbidden"), "{log}");
}

#[test]
fn viewers_read_and_editors_write_through_the_built_in_roles() {
    let ns = Namespace::new();
    for role in ["view", "edit"] {
        cluster()
            .kubectl(&["create", "rolebinding", role, "--clusterrole", role, "--user", role, "-n", &ns.name])
            .exits(0);
    }
    for kind in ["abapcheckins.abapcheckin.dev", "abapsystems.abapcheckin.dev"] {
        wait_until("the roles are aggregated", || {
            may("view", "list", kind, &ns.name) && may("edit", "patch", kind, &ns.name)
        });
        assert!(!may("view", "patch", kind, &ns.name));
    }
}
