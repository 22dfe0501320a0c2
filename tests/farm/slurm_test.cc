// Farms on a real Slurm, of one node, which lives in the test's folder and listens on loopback.
#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstdlib>

#include "farm/fixture.h"

namespace fgraph::testing {
namespace {

// Two that nothing listens on now.
std::array<int, 2> FreePorts() {
  std::array<int, 2> ports = {};
  const std::array sockets = {socket(AF_INET, SOCK_STREAM, 0), socket(AF_INET, SOCK_STREAM, 0)};
  for (std::size_t i = 0; i < ports.size(); ++i) {
    sockaddr_in address = {AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof(address);
    auto* general = reinterpret_cast<sockaddr*>(&address);
    if (bind(sockets[i], general, size) == 0 && getsockname(sockets[i], general, &size) == 0)
      ports[i] = ntohs(address.sin_port);
  }
  for (const int each : sockets) close(each);
  return ports;
}

class Slurm : public FarmTest {
 protected:
  void SetUp() override {
    if (OnCluster("for p in munged slurmctld slurmd sbatch; do command -v $p || exit; done")
            .status != 0) {
      // NOLINTNEXTLINE(concurrency-mt-unsafe): there is one thread.
      ASSERT_EQ(std::getenv("CI"), nullptr) << "Slurm is not installed";
      GTEST_SKIP() << "Slurm is not installed";
    }
    const auto [controller, node] = FreePorts();
    const Finished started = OnCluster(Cat("controller=", controller, " node=", node, R"sh(
      set -e
      mkdir -p slurm/state slurm/spool
      here=$PWD/slurm
      cat > slurm/slurm.conf <<END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$controller
SlurmdPort=$node
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$here/munge.socket
StateSaveLocation=$here/state
SlurmdSpoolDir=$here/spool
SlurmctldPidFile=$here/slurmctld.pid
SlurmdPidFile=$here/slurmd.pid
SlurmctldLogFile=$here/slurmctld.log
SlurmdLogFile=$here/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node NodeHostname=127.0.0.1 NodeAddr=127.0.0.1 CPUs=8 State=UNKNOWN
PartitionName=closed Nodes=node Default=YES State=INACTIVE
PartitionName=render Nodes=node State=UP
END
      (umask 077; head -c 128 /dev/urandom > slurm/munge.key)
      munged -F -f --key-file=$here/munge.key --socket=$here/munge.socket \
          --pid-file=$here/munged.pid --seed-file=$here/munge.seed > slurm/munged.log 2>&1 &
      echo $! > slurm/pids
      await test -S slurm/munge.socket
      slurmctld -D > slurm/slurmctld.out 2>&1 &
      echo $! >> slurm/pids
      slurmd -D -N node > slurm/slurmd.out 2>&1 &
      echo $! >> slurm/pids
      idle() { sinfo -h -p render -o %t | grep -qx idle; }
      await idle)sh"));
    ASSERT_EQ(started.status, 0) << started.err << Logs();
  }

  void TearDown() override {
    OnCluster(
        "test -f slurm/pids && { scancel --me; await finished; kill -KILL $(cat slurm/pids); }");
  }

  // `await COMMAND` tries it until it succeeds, for two minutes at most.
  Finished OnCluster(std::string_view script) const {
    return Shell(Cat(R"sh(
      export PATH=$PATH:/usr/sbin SLURM_CONF=$PWD/slurm/slurm.conf
      await() {
        limit=$(($(date +%s) + 120))
        until "$@"; do test "$(date +%s)" -lt $limit || return 1; sleep 0.1; done
      }
      finished() { test -z "$(squeue -h)"; }
      )sh",
                     script));
  }

  std::string Logs() const { return Shell("tail -n 20 slurm/*.log slurm/*.out */logs/*").out; }
};

TEST_F(Slurm, AKilledWorkerIsMadeGoodBySubmittingAgain) {
  MakeFilm();
  Succeeds(Cat(WholeJob(), " single.mkv"));
  // Neither a shell nor Slurm may make anything of these names.
  const std::string folder = R"sh("a b'\$(touch x);%j")sh";
  const std::string output = R"sh("\`touch x\` %a.mkv")sh";
  Succeeds(Cat("farm plan ", folder, " -chunks 7 ", WholeJob(), " ", output));

  // A worker first reads its chunk, to see whether that is done. Once all are queued, a pipe in the
  // chunk's place holds it there, so that it is sure to be killed while it runs.
  const Finished killed = OnCluster(Cat("folder=", folder, R"sh(
    set -e
    fgraph farm submit "$folder" -partition render --cpus-per-task 2 --time=5 --hold
    squeue -h -o '%j %P %c %l %E'
    mkfifo "$folder/chunk-0003.part"
    scontrol release "$(squeue -h -n fgraph-chunk -o %F)" "$(squeue -h -n fgraph-join -o %i)"
    await pkill -KILL -f "farm run $PWD/.* 3$"
    await finished
    rm "$folder/chunk-0003.part"
    fgraph farm status "$folder")sh"));
  ASSERT_EQ(killed.status, 0) << killed.err << Logs();
  EXPECT_TRUE(
      Mentions(killed.out, {"fgraph-chunk render 2 5:00", "fgraph-join render 2 5:00 afterok:",
                            "3  64-84            missing", "6 of 7 done; not joined"}));

  const Finished again = OnCluster(Cat("fgraph farm submit ", folder,
                                       " -p render && await finished && cat ", folder, "/logs/*"));
  ASSERT_EQ(again.status, 0) << again.err << Logs();
  EXPECT_TRUE(Mentions(again.out, {", of 1\n", "chunk 3 is done", "wrote"}));
  EXPECT_EQ(Count(again.out, "done already"), 0);
  EXPECT_EQ(Hashes(output), Hashes("single.mkv"));
  EXPECT_EQ(Shell("find . -name x").out, "");

  const Finished refused = OnCluster(Cat("fgraph farm submit ", folder, " --partition=none"));
  EXPECT_EQ(refused.status, 1);
  EXPECT_TRUE(Mentions(refused.err, {"partition", "sbatch failed"}));
}

}  // namespace
}  // namespace fgraph::testing
