import type { Services } from '../services';
import type { Handlers } from './handlers';

export function fileHandlers({ fileJobs, watchers }: Services): Handlers<'files'> {
  const lookAt = async (files: string[] | undefined): Promise<null> => {
    if (files) fileJobs.files.add(files);
    else await fileJobs.files.search();
    return null;
  };
  return {
    'files/refresh': ({ files }) => lookAt(files),

    'files/pending': async (params) => {
      // Every file counts for the names of jobs, and so for what is approved.
      await fileJobs.files.search();
      if (params.files) fileJobs.files.add(params.files);
      return fileJobs.pending(params);
    },

    'files/approve': async (params) => {
      // The runner that showed the definitions may have exited while the user read them.
      await fileJobs.files.search();
      const jobs = fileJobs.approve(params);
      await watchers.ready();
      return jobs;
    },

    'files/saved': async (params) => {
      fileJobs.files.add([params.file]);
      const jobs = fileJobs.approveOwnEdit(params);
      await watchers.ready();
      return jobs;
    },
  };
}
