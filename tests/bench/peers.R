# Usage: Rscript peers.R NAME CARNIVORA_FOLDER TREE_FILE
# Times the peer of one workload. The last line says what ran, then a tab and its CPU seconds.
arguments <- commandArgs(trailingOnly = TRUE)
set.seed(1)

cpu_seconds <- function(work) sum(system.time(work)[c("user.self", "sys.self")])

# MECCA's defaults are 10,000 simulations to calibrate and 10,000 in the chain. Only 500 are run.
time_mecca <- function() {
  backbone <- ape::read.tree(file.path(arguments[2], "backbone.nwk"))
  families <- read.csv(file.path(arguments[2], "richness.csv"))
  richness <- setNames(families$richness, families$clade)
  seconds <- cpu_seconds(capture.output(
    geiger::calibrate.mecca(backbone, richness, "BM", Ncalibrations = 500, BOXCOX = FALSE)))
  seconds / 500 * 20000
}

time_draw <- function() {
  seconds <- cpu_seconds(
    for (tree in TreeSim::sim.bd.taxa.age(59, 500, 0.069, 0, age = 27.4)) {
      var(phytools::fastBM(tree))
    })
  seconds / 500
}

time_reader <- function() min(replicate(5, cpu_seconds(ape::read.tree(arguments[3]))))

peer <- switch(arguments[1],
  fit = list(packages = "geiger", time = time_mecca,
             work = "MECCA on Carnivora, 20,000 simulations scaled from 500"),
  draws = list(packages = c("TreeSim", "phytools"), time = time_draw,
               work = "`sim.bd.taxa.age` and `fastBM`"),
  "nodes-all" = list(packages = "ape", time = time_reader, work = "`read.tree`"))

absent <- Filter(function(name) !requireNamespace(name, quietly = TRUE), peer$packages)
if (length(absent) > 0) {
  cat("skipped: R lacks ", paste(absent, collapse = " and "), "\n", sep = "")
} else {
  versions <- sapply(peer$packages, function(name) paste(name, packageVersion(name)))
  cat(paste(versions, collapse = ", "), ": ", peer$work, "\t", peer$time(), "\n", sep = "")
}
